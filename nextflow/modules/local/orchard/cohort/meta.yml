name: orchard_cohort
description: Write tables and a page over the finished results of several patients
keywords:
  - cancer
  - phylogeny
  - cohort
  - drivers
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
        description: The cohort, as in `[ id:'study1' ]`
    - results:
        type: directory
        description: The folder of each patient's report. No two may have the same name
        pattern: '*'
    - failures:
        type: file
        description: The patients without a report, in the columns patient and error, or `[]`
        pattern: '*.tsv'
        ontologies:
          - edam: http://edamontology.org/format_3475
output:
  html:
    - - meta:
          type: map
          description: The cohort, as in `[ id:'study1' ]`
      - ${prefix}/cohort/report.html:
          type: file
          description: The page. It links to the patients' folders beside its own
          pattern: '*/cohort/report.html'
          ontologies:
            - edam: http://edamontology.org/format_2331
  tables:
    - - meta:
          type: map
          description: The cohort, as in `[ id:'study1' ]`
      - ${prefix}/cohort/*.tsv:
          type: file
          description: Tables of patients, genes and orders of drivers, and REVOLVER's input
          pattern: '*/cohort/*.tsv'
          ontologies:
            - edam: http://edamontology.org/format_3475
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
