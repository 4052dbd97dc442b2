name: orchard_report
description: Write tables, figures and a page for the best tree of a result
keywords:
  - cancer
  - phylogeny
  - report
  - visualisation
tools:
  - orchard:
      description: Cancer phylogenies from bulk DNA sequencing
      doi: 10.1371/journal.pcbi.1012653
      licence:
        - MIT
      identifier: ''
input:
  - - meta:
        type: map
        description: The patient, as in `[ id:'patient1' ]`
    - ssm:
        type: file
        description: Read counts
        pattern: '*.ssm'
        ontologies:
          - edam: http://edamontology.org/format_3475
    - result:
        type: file
        description: The trees to describe
        pattern: '*.npz'
        ontologies:
          - edam: http://edamontology.org/format_4003
    - excluded:
        type: file
        description: The records that preprocessing left out, or `[]`
        pattern: '*.excluded.tsv'
        ontologies:
          - edam: http://edamontology.org/format_3475
  - - meta2:
        type: map
        description: The reference genome
    - fasta:
        type: file
        description: The genome, for the 96-class spectra, or `[]`
        pattern: '*.{fa,fasta}{,.gz}'
        ontologies:
          - edam: http://edamontology.org/format_1929
    - fasta_indexes:
        type: file
        description: Its indexes, or `[]`
        pattern: '*.{fai,gzi}'
        ontologies: []
  - - meta3:
        type: map
        description: The driver genes
    - genes:
        type: file
        description: A list or table of driver genes, or `[]`
        pattern: '*.{txt,tsv,csv}'
        ontologies: []
output:
  html:
    - - meta:
          type: map
          description: The patient, as in `[ id:'patient1' ]`
      - ${prefix}/report.html:
          type: file
          description: The report, as one page that needs no network
          pattern: '*/report.html'
          ontologies:
            - edam: http://edamontology.org/format_2331
  summary:
    - - meta:
          type: map
          description: The patient, as in `[ id:'patient1' ]`
      - ${prefix}/summary.json:
          type: file
          description: The main findings, for programs
          pattern: '*/summary.json'
          ontologies:
            - edam: http://edamontology.org/format_3464
  multiqc:
    - - meta:
          type: map
          description: The patient, as in `[ id:'patient1' ]`
      - ${prefix}/orchard_mqc.json:
          type: file
          description: Custom content for MultiQC
          pattern: '*/orchard_mqc.json'
          ontologies:
            - edam: http://edamontology.org/format_3464
  newick:
    - - meta:
          type: map
          description: The patient, as in `[ id:'patient1' ]`
      - ${prefix}/*.nwk:
          type: file
          description: The best tree and the consensus
          pattern: '*/*.nwk'
          ontologies:
            - edam: http://edamontology.org/format_1910
  tables:
    - - meta:
          type: map
          description: The patient, as in `[ id:'patient1' ]`
      - ${prefix}/tables/*.tsv:
          type: file
          description: Tables of mutations, clones and support
          pattern: '*/tables/*.tsv'
          ontologies:
            - edam: http://edamontology.org/format_3475
  figures:
    - - meta:
          type: map
          description: The patient, as in `[ id:'patient1' ]`
      - ${prefix}/figures/*:
          type: file
          description: Each figure as PNG, SVG and PDF
          pattern: '*/figures/*'
          ontologies:
            - edam: http://edamontology.org/format_3603
  exports:
    - - meta:
          type: map
          description: The patient, as in `[ id:'patient1' ]`
      - ${prefix}/exports/*:
          type: file
          description: Inputs for clonevol, REVOLVER, MACHINA and Metient
          pattern: '*/exports/*'
          ontologies: []
  versions_orchard:
    - - ${task.process}:
          type: string
          description: The name of the process
      - orchard:
          type: string
          description: The name of the tool
      - orchard --version:
          type: eval
          description: The version of the tool
topics:
  versions:
    - - ${task.process}:
          type: string
          description: The name of the process
      - orchard:
          type: string
          description: The name of the tool
      - orchard --version:
          type: eval
          description: The version of the tool
authors:
  - The Orchard developers
maintainers:
  - The Orchard developers
