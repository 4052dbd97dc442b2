"""Sorts the rows of a count table into patients."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from orchard.formats.table import MISSING
from orchard.model.errors import InputError, name_some
from orchard.preprocess.calls.count_tables import CountTable
from orchard.preprocess.thresholds import RELATED_SHARE
from orchard.preprocess.vcf.columns import PLACEHOLDER_NAME

TCGA_PATIENT = re.compile(r"TCGA-\w\w-\w{4}")


def split_patients(source: CountTable) -> dict[str, CountTable]:
    """The table's part for each patient. If it does not tell them apart there is one, called ""."""
    rows = defaultdict(list)
    for row, patient in enumerate(patient_of_rows(source)):
        rows[patient].append(row)
    if "" in rows and len(rows) > 1:
        raise source.table.fault(rows[""][0], "the patient is empty; name it")
    return {patient: replace(source, table=source.table.take(own)) for patient, own in rows.items()}


def patient_of_rows(source: CountTable) -> list[str]:
    table = source.table
    if table.has("patient", "patient_id"):
        return table.text("patient", "patient_id")
    if all(map(TCGA_PATIENT.match, source.columns)):
        return [barcode[:12] for barcode in table.text(source.format.sample_column)]
    normals = table.optional_text("Matched_Norm_Sample_Barcode")
    distinct = set(normals)
    are_names = not any(name.casefold() in MISSING or PLACEHOLDER_NAME.fullmatch(name) for name in distinct)
    return normals if len(distinct) > 1 and are_names and not table.has("case_id") else table.optional_text("case_id")


def check_one_patient(source: CountTable, samples: Sequence[str]) -> None:
    """Refuse samples that fall into groups with next to no mutations in common."""
    sites = list(zip(*(source.table.text(*names) for names in source.format.site_columns), strict=True))
    first, *apart = samples
    own = {sample: {sites[row] for row in source.rows_of[sample]} for sample in samples}
    together = set(own[first])
    while joining := [
        sample
        for sample in apart
        if len(own[sample] & together) >= RELATED_SHARE * min(len(own[sample]), len(together))
    ]:
        together.update(*(own[sample] for sample in joining))
        apart = [sample for sample in apart if sample not in joining]
    if apart:
        raise InputError(
            f"the patient is ambiguous: {first!r} shares next to no mutations with {name_some(apart)}. Add a patient "
            "column, give --patient the start of one patient's sample names, or list its samples with --tumour-column "
            "('all' takes every one)",
            source.path,
        )
