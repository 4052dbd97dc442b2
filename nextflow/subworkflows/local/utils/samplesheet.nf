// Splits the samplesheet by patient and finds the files to stage. What the cells mean is left to `orchard preprocess`.

include { readSchema } from './parameters'

// Text as spreadsheets save it: UTF-8, UTF-16 or the Windows code page, with any line ends.
def readText(sheet) {
    def bytes = sheet.bytes
    def marked = bytes.size() > 1 && [bytes[0] as Integer, bytes[1] as Integer].toSorted() == [-2, -1]
    def text = new String(bytes, marked ? 'UTF-16' : 'UTF-8')
    def decoded = text.contains('\uFFFD') ? new String(bytes, 'windows-1252') : text
    return decoded.replace('\uFEFF', '').replaceAll('\r\n?', '\n') + '\n'
}

// Nextflow's splitCsv cannot read a quote or a line break inside a quoted cell.
def splitRows(text, separator) {
    def rows = [[]]
    def cell = ' *(?:"((?:[^"]++|"")*+)" *|([^' + separator + '\n]*))([' + separator + '\n])'
    (text =~ cell).each { _whole, quoted, plain, end ->
        rows.last().add((quoted == null ? plain : quoted.replace('""', '"')).trim())
        if (end == '\n') {
            rows.add([])
        }
    }
    return rows
}

// For each of the schema's columns, the positions in a header that hold it.
def findColumns(header, rules) {
    def names = header.collect { name -> name.toLowerCase().replaceAll('[ -]+', '_') }
    return rules.collectEntries { column, rule ->
        [column, ([column] + (rule.aliases ?: [])).collect { name -> names.indexOf(name) } - [-1]]
    }
}

// The rows below the header, as [ row number, { column: text } ], without empty cells.
def readRows(sheet, rules) {
    def text = readText(sheet)
    def rows = [',', '\t', ';'].findResult { separator ->
        def table = splitRows(text, separator).withIndex(1)
        def start = table.findIndexOf { row -> findColumns(row[0], rules).subMap('patient', 'sample').every { entry -> entry.value } }
        return start < 0 ? null : table.drop(start)
    }
    if (!rows) {
        error("${sheet}: there is no header with the columns patient and sample; start with patient,sample,vcf")
    }
    def columns = findColumns(rows[0][0], rules)
    return rows.drop(1).findResults { cells, number ->
        def row = columns.collectEntries { column, positions ->
            def given = positions.collect { position -> cells[position] }
            [column, given.find { cell -> cell && !(namesFiles(rules[column]) && isMissing(cell)) }]
        }
        def isComment = cells && cells[0].startsWith('#') && !row.sample
        return isComment || !cells.any() ? null : [number, row.findAll { _column, cell -> cell }]
    }
}

def isMissing(cell) {
    return cell.toLowerCase() in ['.', 'na', 'n/a', '#n/a', 'nan', 'null', 'none', '-']
}

def namesFiles(rule) {
    return rule.format == 'file-path' || rule.anyOf != null
}

// Beside the samplesheet or else in the launch folder, as for `orchard preprocess`.
def findFile(sheet, name) {
    def places = name.contains('://') ? [file(name, glob: false)] : [sheet.resolveSibling(name), file(name, glob: false)]
    return places.find { place -> place.exists() }
}

def findIndex(alignment) {
    def names = ['.bai', '.csi', '.crai'].collectMany { suffix -> [alignment.name + suffix, alignment.baseName + suffix] }
    return names.collect { name -> alignment.resolveSibling(name) }.find { index -> index.exists() }
}

// The row with a list of paths for each cell that names files. Its faults are added to `faults`.
def resolveRow(sheet, number, row, schema, faults) {
    def place = "${sheet}, row ${number}"
    faults.addAll((schema.required - row.keySet()).collect { column -> "${place}: the ${column} is empty; name it" })
    def resolved = row.collectEntries { column, cell ->
        def rule = schema['properties'][column]
        if (rule.pattern && !(cell ==~ rule.pattern)) {
            faults.add("${place}: ${column} is '${cell}'; ${rule.errorMessage}")
        }
        if (!namesFiles(rule) || rule.anyOf?.any { form -> form.pattern && cell ==~ form.pattern }) {
            return [column, cell]
        }
        def names = column == 'vcf' && !findFile(sheet, cell) ? cell.tokenize(';').collect { name -> name.trim() } : [cell]
        def absent = names.findAll { name -> !findFile(sheet, name) }
        faults.addAll(absent.collect { name -> "${place}: there is no file ${name}; correct the path" })
        return [column, (names - absent).collect { name -> findFile(sheet, name).normalize() }]
    }
    // A task sees only what is staged, so an index beside a BAM must be named.
    def index = resolved.bam && !resolved.bam_index ? findIndex(resolved.bam[0]) : null
    return index ? resolved + [bam_index: [index]] : resolved
}

// [ meta, rows, truth ] for each patient. In the rows, a cell that names files is a list of them.
def readPatients(sheet) {
    def schema = readSchema('assets/schema_input.json').items
    def faults = []
    def rows = readRows(sheet, schema['properties']).collect { number, row -> resolveRow(sheet, number, row, schema, faults) }
    if (faults || !rows) {
        error(faults ? faults.join('\n') : "${sheet}: there are no samples below the header")
    }
    def patients = rows.groupBy { row -> row.patient }.collectMany { name, namesakes ->
        def datasets = namesakes.groupBy { row -> row.dataset ?: '' }
        return datasets.collect { dataset, own -> describePatient(sheet, datasets.size() > 1 ? dataset + '_' + name : name, own) }
    }
    // Some file systems ignore case.
    def folders = patients.collect { patient -> patient[0].id.toLowerCase() } + ['pipeline_info'] + (patients.size() > 1 ? ['cohort'] : [])
    def shared = folders.countBy { folder -> folder }.find { _folder, count -> count > 1 }?.key
    if (shared) {
        error("${sheet}: the results of patient ${shared} would share their folder with others; rename the patient")
    }
    return patients
}

def describePatient(sheet, id, own) {
    ['truth', 'clusters'].each { column ->
        def count = own.collectMany { row -> row[column] ?: [] }.unique().size()
        if (count > 1) {
            error("${sheet}: patient ${id} has ${count} ${column} files; give one")
        }
    }
    if (!own.any { row -> row.vcf || row.bam }) {
        error("${sheet}: patient ${id} has no files; fill in the vcf column")
    }
    return [[id: id], own.collect { row -> row - row.subMap('truth') }, own.collectMany { row -> row.truth ?: [] }.unique()]
}
