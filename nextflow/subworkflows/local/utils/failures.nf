// Who failed and why. The errorStrategy in conf/base.config leaves a note for each task that is given up.

def notesFolder() {
    return workflow.workDir.resolve("failures/${workflow.sessionId}-${workflow.runName}")
}

// Orchard's own message, or else Nextflow's and the last thing that the task said.
def findCause(note) {
    def messages = note.folder ? file(note.folder, glob: false).resolve('.command.err') : null
    def lines = messages?.exists() ? messages.getText('UTF-8').readLines().findAll { line -> line.trim() } : []
    def start = lines.findIndexOf { line -> line.startsWith('error: ') }
    def cause = start < 0 ? ([note.cause] + lines.takeRight(1)).join(': ') : lines.drop(start).join(' ') - 'error: '
    return cause.replaceAll(/\s+/, ' ')
}

// Of the steps whose names match.
def readFailures(steps) {
    def notes = notesFolder().exists() ? java.nio.file.Files.list(notesFolder()).toList() : []
    return notes
        .findAll { note -> note.name ==~ "ORCHARD_${steps}-[0-9]+[.]json" }
        .collect { note -> new groovy.json.JsonSlurper().parseText(note.getText('UTF-8')) }
        .collect { note -> [patient: note.patient, step: (note.step - 'ORCHARD_').toLowerCase(), error: findCause(note), folder: note.folder] }
        .unique { failure -> failure.subMap('patient', 'step', 'error').toString() }
        .toSorted { failure -> failure.patient }
}

def writeFailures(path, failures) {
    def columns = ['patient', 'step', 'error', 'folder']
    def rows = [columns] + failures.collect { failure -> columns.collect { column -> failure[column] ?: '' } }
    def lines = rows.collect { row -> row.collect { cell -> cell.contains('"') ? '"' + cell.replace('"', '""') + '"' : cell }.join('\t') }
    path.parent.mkdirs()
    path.setText(lines.join('\n') + '\n', 'UTF-8')
    return path
}

// A table of the patients without a report, for ORCHARD_COHORT, or [] if there are none.
def listUnreported(patients) {
    // Evaluation may still be running, and no report depends on it.
    def failures = readFailures(/(?!EVALUATE)\w+/)
    def rows = patients.collect { patient ->
        failures.find { failure -> failure.patient == patient } ?: [patient: patient, error: "see Nextflow's log"]
    }
    return rows ? writeFailures(notesFolder().resolve('patients.tsv'), rows) : []
}

// The table is written even if it is empty, so that none of an earlier run is left.
def reportFailures(path) {
    def failures = readFailures(/\w+/)
    writeFailures(path, failures)
    if (failures) {
        def lines = failures.collect { failure -> "  ${failure.patient}, in ${failure.step}: ${failure.error}\n    (see ${failure.folder})" }
        log.error("These failed. Correct the input and run again with -resume; ${path} has this list.\n${lines.join('\n')}")
    }
}
