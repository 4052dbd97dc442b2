include { VCF_RECONSTRUCT_CLUSTER_ORCHARD } from '../subworkflows/local/vcf_reconstruct_cluster_orchard/main'
include { ORCHARD_EVALUATE                } from '../modules/local/orchard/evaluate/main'
include { ORCHARD_REPORT                  } from '../modules/local/orchard/report/main'

workflow ORCHARD {
    take:
    ch_patients  // channel: [ val(meta), val(rows), path(files), path(truth) ]
    val_settings // map:     the pipeline's parameters

    main:
    def fasta = val_settings.fasta ? file(val_settings.fasta, glob: false) : []
    def indexes = fasta ? ['.fai', '.gzi'].collect { suffix -> fasta.resolveSibling(fasta.name + suffix) } : []
    def reference = [[id: 'reference'], fasta, indexes.findAll { index -> index.exists() }]

    // Under the strict parser, numbers from the command line arrive as text.
    found = VCF_RECONSTRUCT_CLUSTER_ORCHARD(
        ch_patients.map { meta, rows, files, _truth -> [meta, rows, files] },
        reference,
        [[id: 'regions'], val_settings.regions ? file(val_settings.regions, glob: false) : []],
        val_settings.seed as Long,
        val_settings.num_instances as Long,
        val_settings.search_jobs as Long,
    )

    ch_results = found.ssm.join(found.clones)
    ORCHARD_EVALUATE(ch_results.join(ch_patients.map { meta, _rows, _files, truth -> [meta, truth] }))
    ORCHARD_REPORT(ch_results.join(found.excluded), reference)

    emit:
    reports  = ORCHARD_REPORT.out.html // channel: [ val(meta), path(html) ]
    versions = found.versions.mix(ORCHARD_EVALUATE.out.versions_orchard, ORCHARD_REPORT.out.versions_orchard)
}
