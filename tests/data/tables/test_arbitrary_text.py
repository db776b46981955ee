"""Any file gives a table or a message that names it."""

from hypothesis import given, settings
from hypothesis import strategies as st

from sdfbench import InputError
from sdfbench.data.tables import read_table

PIECES = st.sampled_from(
    [*',;\t "%-.\n\n\n\r', "date", "1963", "196307", "1963Q3", "Jul-63", "31/07/1963", "1e999"]
) | st.text("0123456789", max_size=9)
CLEAN = "date,A,B\n" + "".join(f"1963-{m:02},{m}.5,-0.{m}\n" for m in range(1, 13))


@st.composite
def damaged(draw):
    at, cut = draw(st.integers(0, len(CLEAN))), draw(st.integers(0, 9))
    return CLEAN[:at] + "".join(draw(st.lists(PIECES, max_size=3))) + CLEAN[at + cut :]


@settings(max_examples=600)
@given(
    st.binary(max_size=200)
    | (st.text(max_size=200) | st.lists(PIECES, max_size=60).map("".join) | damaged()).map(
        str.encode
    )
)
def test_arbitrary_content(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "anything.csv"
    path.write_bytes(content)
    try:
        frame = read_table(path).frame
    except InputError as error:
        if "anything.csv" not in str(error):
            raise
    else:
        assert frame.index.is_unique
        assert frame.index.is_monotonic_increasing
        assert frame.notna().any(axis=None)
