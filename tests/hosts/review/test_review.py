"""`xlfuncs share` and `xlfuncs verify`."""

import os
import re
import subprocess
import sys

import numpy as np
import pytest
from hosts.review.books import CALL, RATES, problems, resaved, with_call
from support import edited, opened, run, with_link_to_addin

from xlfuncs import XlfuncsError, __version__
from xlfuncs.functions import FUNCTIONS
from xlfuncs.hosts.excel.addin import Installation, build_addin
from xlfuncs.hosts.headless import calls, recalculate
from xlfuncs.hosts.headless.calls import Array
from xlfuncs.hosts.review import share, verify
from xlfuncs.storage.package import Package
from xlfuncs.templates import TEMPLATES

OURS = re.compile(rf"({'|'.join(FUNCTIONS)})\(".encode())


def listed_calls(data):
    rows = list(opened(data)["Review"].values)
    return rows[[row[0] for row in rows].index("cells") + 1 :]


COPY = share(with_call())


@pytest.mark.parametrize("name", TEMPLATES)
def test_a_templates_copy_shows_every_number_and_chart(demo, copies, name):
    data, copy = (folder.joinpath(f"{name}.xlsx").read_bytes() for folder in (demo[0], copies))
    ours, theirs = opened(copy), opened(data)
    for sheet in theirs:
        assert [[x or None for x in row] for row in ours[sheet.title].values] == [
            [x or None for x in row] for row in sheet.values
        ]
        assert len(ours[sheet.title]._charts) == len(sheet._charts)
    formulas = [found for part in Package(copy).parts.values() for found in re.findall(rb"<f[ >].*?</f>", part)]
    assert (len(formulas) > 0, any(map(OURS.search, formulas))) == (True, False)


@pytest.mark.parametrize("name", TEMPLATES)
def test_a_templates_copy_verifies_on_a_processor_that_rounds_differently(copies, name):
    extensions = " ".join(np.show_config("dicts")["SIMD Extensions"].get("found", ()))
    older = os.environ | {"NPY_DISABLE_CPU_FEATURES": extensions, "OPENBLAS_CORETYPE": "Nehalem"}
    command = [sys.executable, "-m", "xlfuncs", "verify", copies / f"{name}.xlsx"]
    result = subprocess.run(command, env=older, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.mark.parametrize(
    ("amount", "then", "now", "agree"),
    [
        (2e8, 6e-8, 0.0, True),
        (2e8, 3e-8, -6e-8, True),
        (2e8, 1e-5, 0.0, False),
        (1e13, 1e-3, 2e-3, False),
        (1, 6e-8, 0.0, False),
    ],
)
def test_a_column_of_nothing_but_rounding_may_recompute_to_other_rounding(monkeypatch, amount, then, now, agree):
    def gives(small):
        monkeypatch.setattr(calls, "_run", lambda call: setattr(call, "result", Array([[float(amount), small]] * 2)))

    def without_a_formula_in_the_way(book, sheet):
        sheet.write_blank("E1", None, book.add_format())

    gives(then)
    copy = share(with_call(without_a_formula_in_the_way)).data
    gives(now)
    assert (problems(copy) == []) == agree


def test_our_formulas_become_values_and_others_stay_live():
    sheet = opened(COPY.data, values=False)["S"]
    assert [sheet[cell].value for cell in ("D1", "D2", "E1")] == [*RATES, "=100*D2"]
    assert opened(COPY.data)["S"]["E1"].value == pytest.approx(100 * RATES[1])


def test_the_review_sheet_lists_each_call_as_text():
    copy = share(with_call(call=CALL.format(',,,"frequency=2"')))
    ((cells, formula, settings, warnings, _),) = listed_calls(copy.data)
    assert (cells, formula) == ("S!D1:D2", "=" + CALL.format(',,,"frequency=2"'))
    assert ("compounding=annual" in settings, warnings.startswith("frequency")) == (True, True)
    sheet = opened(copy.data, values=False)["Review"]
    assert [sheet["B4"].value, sheet["B5"].value, sheet["B6"].value] == [__version__, 2, copy.fingerprint]
    assert sheet.print_title_rows == "$8:$8"
    assert "f" not in {cell.data_type for row in sheet for cell in row}


def test_fingerprints_follow_the_inputs_and_nothing_else():
    def inputs(data):
        return listed_calls(share(data).data)[0][4]

    assert share(with_call()).fingerprint == COPY.fingerprint
    assert inputs(with_call(lambda book, sheet: sheet.write("H9", "a note"))) == inputs(with_call())
    changed = with_call(lambda book, sheet: sheet.write("B2", 0.0300001))
    assert inputs(changed) != inputs(with_call())
    assert share(changed).fingerprint != COPY.fingerprint


def test_a_workbook_whose_calls_fail_is_refused_and_they_are_named(tmp_path):
    def fill(book, sheet):
        sheet.write("C1", 4.2)
        sheet.write("G1", '=SMITHWILSON(1,0.02,1,-1,,"check")')

    (tmp_path / "a.xlsx").write_bytes(with_call(fill))
    result = run("share", tmp_path / "a.xlsx")
    assert (result.exit_code, [path.name for path in tmp_path.iterdir()]) == (1, ["a.xlsx"])
    assert sorted(line[:4] for line in result.stderr.splitlines()[1:]) == ["S!D1", "S!G1"]


def test_no_macro_link_path_or_name_is_left(tmp_path):
    (tmp_path / "vba.bin").write_bytes(
        Package(build_addin(Installation("C:\\p.exe", "C:\\", "C:\\"), {})).parts["xl/vbaProject.bin"]
    )

    def fill(book, sheet):
        book.add_vba_project(str(tmp_path / "vba.bin"))
        book.set_properties(
            {
                "author": "colleague",
                "manager": "colleague",
                "company": "colleague",
                "hyperlink_base": "C:/Users/colleague",
            }
        )
        book.set_custom_property("owner", "colleague")
        book.define_name("Far", "=[1]Rates!$A$1")
        sheet.write_comment("A1", "colleague: checked", {"author": "colleague"})
        sheet.insert_button("H1", {"macro": "Run"})
        sheet.write_url("G1", "external:C:\\Users\\colleague\\a.xlsx", string="source")
        sheet.write_formula("G2", "=[1]Rates!A1", None, 7)
        sheet.write_formula("G3", "=Far+1", None, 8)
        sheet.write_formula("G4", '=CELL("filename")', None, "C:\\Users\\colleague\\[a.xlsm]S")

    folder = '<x:absPath xmlns:x="urn:x" url="C:\\Users\\colleague\\"/><bookViews'
    data = with_link_to_addin(with_call(fill, "[1]!" + CALL.format("")))
    copy = share(edited(data, "<bookViews", folder, "xl/workbook.xml"))
    parts = Package(copy.data).parts
    unwanted = rb"colleague|externalLink|externalRef|vbaProject|macroEnabled|\[1\]|Button"
    assert [name for name, part in parts.items() if re.search(unwanted, name.encode() + part)] == []
    sheet = opened(copy.data, values=False)["S"]
    assert [cell.value for (cell,) in sheet["G1:G4"]] == ["source", 7, 8, "(file name)"]
    assert sheet["A1"].comment.text.strip() == "checked"
    assert copy.remarks[1] == "Saved values, as their formulas need other files or macros: S!G2, S!G3, S!G4."
    assert problems(copy.data) == []


def test_a_path_that_is_typed_in_a_cell_is_pointed_out():
    copy = share(with_call(lambda book, sheet: sheet.write("H2", "from D:\\team\\rates.xlsx")))
    assert copy.remarks == ["Paths that are left, in: S!H2."]


def test_shared_formulas_names_tables_and_references_to_a_spill():
    def fill(book, sheet):
        book.define_name("Long", "=SMITHWILSON(S!$A$1:$A$2,S!$B$1:$B$2,30,UFR)")
        sheet.write_column("F1", ["=FIRST", "=LATER"])
        sheet.write("G1", "=Long*2")
        sheet.write_dynamic_array_formula("H1", "=SUM(ANCHORARRAY(D1))")
        formula = "=SMITHWILSON($A$1:$A$2,$B$1:$B$2,Table1[[#This Row],[years]],UFR)"
        columns = [{"header": "years"}, {"header": "spot", "formula": formula}]
        sheet.add_table("J1:K3", {"data": [[1], [30]], "columns": columns})

    data = edited(with_call(fill), "<f>FIRST</f>", '<f t="shared" ref="F1:F2" si="0">SMITHWILSON(A1,B1,A1,UFR)</f>')
    copy = share(edited(data, "<f>LATER</f>", '<f t="shared" si="0"/>'))
    book = opened(copy.data, values=False)
    cells = [book["S"][cell].value for cell in ("F1", "F2", "G1", "K2", "K3")]
    assert cells == pytest.approx([0.02, 0.03, 2 * RATES[1], *RATES])
    assert (book["S"]["H1"].value.text.replace("$", ""), list(book.defined_names)) == ("=SUM(D1:D2)", ["UFR"])
    assert not OURS.search(Package(copy.data).parts["xl/tables/table1.xml"])
    assert problems(copy.data) == []


@pytest.mark.parametrize(
    ("cell", "value", "first", "count"),
    [
        ("C1", 0.045, "S!C1: input changed from", 2),
        ("D2", 0.04, "S!D2: result changed from", 2),
        ("D2", None, "S!D2: result changed from", 2),
        ("E1", "=99*D2", "S!E1: formula changed from =100*D2 to =99*D2.", 1),
        ("E1", 3, "S!E1: formula changed from =100*D2 to", 1),
        ("Z9", "new", "S!Z9: input changed from", 1),
    ],
)
def test_verify_names_each_changed_cell(cell, value, first, count):
    found = problems(resaved(COPY.data, lambda book: book["S"].__setitem__(cell, value)))
    assert (found[0][: len(first)], len(found)) == (first, count), found
    assert count == 1 or found[1].startswith("S!D2: shows ")


def test_verify_sees_a_changed_review_sheet_name_sheet_or_saved_result():
    def change(book):
        book["Review"]["D9"] = "all is well"
        book.defined_names["UFR"].attr_text = "S!$B$2"

    assert [line[:12] for line in problems(resaved(COPY.data, change))[:2]] == ["Review!D9: i", "The name ufr"]
    assert 'The sheet "Review" is gone' in problems(resaved(COPY.data, lambda book: book.remove(book["Review"])))[0]
    (stale,) = problems(edited(COPY.data, "<f>100*D2</f><v>3", "<f>100*D2</f><v>4"))
    assert stale.startswith("S!E1: shows ")


def test_a_copy_that_another_program_saves_is_unchanged():
    assert problems(resaved(COPY.data)) == problems(recalculate(COPY.data).data) == []


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda book: book.remove(book["xlfuncs record"]), "lost its hidden sheet"),
        (lambda book: book["xlfuncs record"].__setitem__("A3", "abcd"), "damaged"),
        (lambda book: book["xlfuncs record"].__setitem__("A2", 3), "Upgrade xlfuncs"),
    ],
)
def test_a_copy_without_a_readable_record(change, message):
    with pytest.raises(XlfuncsError, match=message):
        verify(resaved(COPY.data, change))


def test_the_commands(tmp_path):
    book, copy = tmp_path / "a.xlsx", tmp_path / "a-review.xlsx"
    book.write_bytes(original := with_call())
    assert COPY.fingerprint in run("share", book).stdout
    verified = run("verify", copy)
    assert (verified.exit_code, COPY.fingerprint in verified.stdout) == (0, True)
    for refused in (("share", book, "-o", book), ("share", copy), ("verify", book)):
        assert run(*refused).exit_code == 2
    assert book.read_bytes() == original
    copy.write_bytes(edited(copy.read_bytes(), "<v>0.042</v>", "<v>0.05</v>"))
    verified = run("verify", copy)
    assert (verified.exit_code, "S!C1: input changed" in verified.stdout) == (1, True)
