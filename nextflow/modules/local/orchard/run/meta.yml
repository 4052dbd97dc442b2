name: orchard_run
description: Go from read counts to a clone tree with support in one step, keeping any ready-made clusters as the clones
keywords:
  - cancer
  - phylogeny
  - clones
  - posterior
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
    - params_json:
        type: file
        description: Sample names, and any ready-made clusters
        pattern: '*.params.json'
        ontologies:
          - edam: http://edamontology.org/format_3464
output:
  trees:
    - - meta:
          type: map
          description: The patient, as in `[ id:'patient1' ]`
      - ${prefix}/trees.npz:
          type: file
          description: The trees of the search
          pattern: '*/trees.npz'
          ontologies:
            - edam: http://edamontology.org/format_4003
  clones:
    - - meta:
          type: map
          description: The patient, as in `[ id:'patient1' ]`
      - ${prefix}/clones.npz:
          type: file
          description: The clone trees, best first
          pattern: '*/clones.npz'
          ontologies:
            - edam: http://edamontology.org/format_4003
  params_json:
    - - meta:
          type: map
          description: The patient, as in `[ id:'patient1' ]`
      - ${prefix}/clones.params.json:
          type: file
          description: The clones as clusters, for another search
          pattern: '*/clones.params.json'
          ontologies:
            - edam: http://edamontology.org/format_3464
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
