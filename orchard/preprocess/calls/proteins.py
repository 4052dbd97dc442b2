"""One short spelling of a protein change, such as p.R175H, from the many that annotators write."""

import re
from urllib.parse import unquote

AMINO_ACIDS = {
    "Ala": "A", "Arg": "R", "Asn": "N", "Asp": "D", "Cys": "C", "Gln": "Q", "Glu": "E", "Gly": "G",
    "His": "H", "Ile": "I", "Leu": "L", "Lys": "K", "Met": "M", "Phe": "F", "Pro": "P", "Ser": "S",
    "Thr": "T", "Trp": "W", "Tyr": "Y", "Val": "V", "Sec": "U", "Pyl": "O", "Xaa": "X", "Ter": "*",
}  # fmt: skip
THREE_LETTERS = re.compile("|".join(AMINO_ACIDS))
CHANGE = re.compile(r"[A-Z*-]*\d[\w*=?>-]*")


def short_protein_change(text: str) -> str:
    """Empty unless the text names a residue. The accession and the brackets of a predicted change are dropped."""
    change = unquote(text).rpartition(":")[2].strip().removeprefix("p.").strip("()")
    change = THREE_LETTERS.sub(lambda found: AMINO_ACIDS[found[0]], change)
    if not CHANGE.fullmatch(change) or change.isdigit():
        return ""
    if same := re.fullmatch(r"([A-Z*])(\d+)\1", change):
        change = f"{same[1]}{same[2]}="
    # ANNOVAR writes X for a stop.
    return "p." + re.sub(r"^([A-Z]\d+)X$", r"\1*", change)


def change_from_residues(amino_acids: str, position: str) -> str:
    """From VEP's Amino_acids ("R/H") and Protein_position ("175", "746-750" or "175/393"), when run without --hgvs."""
    place = re.match(r"(\d{1,9})(?:-(\d{1,9}))?", position)
    if not place or not re.fullmatch(r"(?:[A-Z*]+|-)(?:/(?:[A-Z*]+|-))?", amino_acids):
        return ""
    old, _, new = amino_acids.partition("/")
    start, end = place[1], place[2] or place[1]
    if new.endswith("X"):
        same = next((index for index in range(len(old) - 1) if old[index] != new[index : index + 1]), len(old) - 1)
        return f"p.{old[same]}{int(start) + same}fs" if old != "-" else f"p.{end}fs"
    if old == "-":
        return f"p.{start}_{end}ins{new}"
    span = f"{old}{start}" if len(old) == 1 else f"{old[0]}{start}_{old[-1]}{end}"
    if not new or (len(old) == len(new) == 1 and new != "-"):
        return f"p.{span}{new or '='}"
    return f"p.{span}del" if new == "-" else f"p.{span}delins{new}"
