from benchmarks.solid import check_trunk, write_empty_result


def test_the_trunk_is_the_largest_founder(tmp_path):
    outdir = write_empty_result(tmp_path / "out")
    assert check_trunk(tmp_path, outdir)["placed"] == 0
    rows = [("a", "TP53", 2), ("b", "APC", 1), ("c", "APC", 2), ("d", "KRAS", "NA"), *((n, "", 3) for n in "efghi")]
    (outdir / "tables/mutations.tsv").write_text(
        "name\tgene\tclone\n" + "".join(f"{n}\t{g}\t{c}\n" for n, g, c in rows)
    )
    (outdir / "tables/clones.tsv").write_text("clone\tparent\n1\t0\n2\t0\n3\t2\n")
    (outdir / "reads.excluded.tsv").write_text("name\treason\nj\tlow depth\n")
    shape = {"clones": 3, "founders": 2, "tiny_clones": 2}
    assert check_trunk(tmp_path, outdir) == shape | {"placed": 0.8, "drivers_in_trunk": "TP53 1/1, APC 1/2, KRAS 0/1"}
    (tmp_path / "truth.tsv").write_text("mutation_id\tdriver\tclonal\na\t\tTrue\nj\tTP53\tTrue\ne\t\tFalse\n")
    assert check_trunk(tmp_path, outdir) == shape | {"clonal_in_trunk": 0.5, "drivers_in_trunk": "TP53 0/1"}
