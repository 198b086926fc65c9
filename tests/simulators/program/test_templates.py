import codecs
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import surrogate_ws as sw
from surrogate_ws.simulators.program.settings import BRACES
from surrogate_ws.simulators.program.templates import PlaceholderText, Template

numbers = st.floats(-1e300, 1e300, allow_subnormal=False) | st.floats(1e-6, 1e-3) | st.floats(-1e-3, -1e-6)


def filled(text, delimiters=BRACES, **values):
    return PlaceholderText.find(text, values, delimiters).fill(values)


@settings(max_examples=300)
@given(numbers)
def test_a_plain_number_fits_twenty_characters_and_is_exact_if_it_can_be(x):
    text = filled("{x}", x=x)
    assert len(text) <= 20 and "." in text
    assert float(text) == x if len(repr(x)) <= 18 else math.isclose(float(text), x, rel_tol=1e-12)
    assert len(filled("-{x}", x=abs(x))) <= 20


@settings(max_examples=300)
@given(numbers.filter(lambda x: not x or 1e-99 < abs(x) < 1e99), st.integers(8, 24))
def test_a_bare_width_is_filled_exactly(x, width):
    text = filled(f"{{x:{width}}}", x=x)
    assert len(text) == width
    # A sign, a point and "e-99" leave this many digits.
    assert math.isclose(float(text), x, rel_tol=max(10.0 ** (7 - width), 1e-15))


@given(
    st.lists(st.text("{}$ aé€\t#:", max_size=8), min_size=2, max_size=5),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(
        [
            (b"", "utf-8"),
            (codecs.BOM_UTF8, "utf-8"),
            (b"", "cp1252"),
            (codecs.BOM_UTF16_LE, "utf-16-le"),
            (codecs.BOM_UTF16_BE, "utf-16-be"),
        ]
    ),
)
def test_only_the_placeholders_of_a_file_change(lines, line_end, form):
    def saved(value):
        return form[0] + line_end.join(f"{line} {value}" for line in lines).encode(form[1])

    assert Template.parse(saved("{x}"), ["x"], BRACES).fill({"x": 1.5}) == saved("1.5")


def test_bytes_of_an_unknown_code_page_pass_through():
    comment = "** 幅と高さ\r\n".encode("shift_jis") + b"\x81\x8d"
    assert Template.parse(comment + b"{x}", ["x"], BRACES).fill({"x": 2}) == comment + b"2"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('{"a": {x}, "b": {"c": 1}}', '{"a": 1.5, "b": {"c": 1}}'),
        ("inlet { value uniform ({x} 0 0); }", "inlet { value uniform (1.5 0 0); }"),
        ("R1 a b {{x}*k} {k}", "R1 a b {1.5*k} {k}"),
        ("point: {x: 1, y: 2} {x: 1} {x: {x}}", "point: {x: 1, y: 2} {x: 1} {x: 1.5}"),
        ("{x:.3e}|{x: .1f}|{x:<8}|{x:2}", "1.500e+00| 1.5|1.5     |1.5"),
    ],
)
def test_a_deck_keeps_its_own_braces(text, expected):
    assert filled(text, x=1.5) == expected


def test_other_delimiters_leave_every_brace_alone():
    assert filled(".param x=<<x>> {x} ${x} <<x:.2f>>", ("<<", ">>"), x=1.5) == ".param x=1.5 {x} ${x} 1.50"
    assert filled("100% of %x%%x:.0f%", ("%", "%"), x=2.0) == "100% of 2.02"


def test_a_label_is_not_filled_in_turn():
    assert filled("{a} {b}", a="{b}", b=r"\1") == r"{b} \1"


def test_what_cannot_be_written_is_refused_before_any_run(program, write):
    write({"a.template": "*\n{x:d}\n", "b.template": "é {x}".encode("cp1252")})
    with pytest.raises(sw.InputError, match=r"a.template, line 2: \{x:d\} cannot write 1.0"):
        program(["true"], template="a.template").sample(1)
    with pytest.raises(sw.InputError, match="Save it as UTF-8"):
        program(["true"], {"variables": {"x": {"choices": ["a", "Ω"]}}}, template="b.template").sample(1)


def test_a_variable_that_fills_nothing_gets_a_warning(program, write):
    write({"a.template": "y = {widht}"})
    study = program(["true"], {"variables": {"width": {"low": 0, "high": 1}}}, template="a.template")
    with pytest.warns(sw.WorkbenchWarning, match=r"'width' does not reach the program.*Is \{widht\} meant"):
        study.try_design()
