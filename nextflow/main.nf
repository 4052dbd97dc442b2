#!/usr/bin/env nextflow

// Orchard: from a samplesheet of variant calls to a report for each patient. See docs/nextflow.md.

include { ORCHARD                    } from './workflows/orchard'
include { reportFailures             } from './subworkflows/local/utils/failures'
include { checkParameters ; helpText } from './subworkflows/local/utils/parameters'
include { checkSampleOrder           } from './subworkflows/local/utils/report_options'
include { readPatients               } from './subworkflows/local/utils/samplesheet'

workflow {
    if (params.help.toString() == 'true') {
        println(helpText())
        return null
    }
    checkParameters(params)
    def patients = readPatients(file(params.input, glob: false))
    checkSampleOrder(params.sample_order, patients)
    ORCHARD(patients, params)

    def records = "${params.outdir}/pipeline_info"
    def engine = "Workflow:\n  orchard: '${workflow.manifest.version}'\n  Nextflow: '${workflow.nextflow.version}'"
    ORCHARD.out.versions
        .map { process, tool, version -> "${process.tokenize(':').last()}:\n  ${tool}: '${version}'".toString() }
        .unique()
        .mix(channel.of(engine.toString()))
        .collectFile(name: 'software_versions.yml', storeDir: records, sort: { entry -> entry }, newLine: true)
    channel.of(groovy.json.JsonOutput.prettyPrint(groovy.json.JsonOutput.toJson(params)))
        .collectFile(name: 'params.json', storeDir: records, newLine: true)

    def failures = file("${records}/failures.tsv", glob: false)
    workflow.onComplete { reportFailures(failures) }
}
