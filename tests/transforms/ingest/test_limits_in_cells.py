"""Cells such as '>5000' hand on their number and its side."""

from transforms.ingest.parsed import AT_LEAST, AT_MOST
from transforms.ingest.read import read_file
from transforms.vocabulary.channels import cod
from transforms.vocabulary.site import Mapping, Source
from transforms.vocabulary.units import Scale


def test_a_cell_beyond_the_range_is_no_reading_but_keeps_its_bound(tmp_path):
    path = tmp_path / "lab.csv"
    path.write_text("day,cod\n2023-01-05,3000\n2023-01-06,>5000\n2023-01-07,< 10.5\n2023-01-08,>lots\n")
    mapping = Mapping(channel=cod("cod_out", "COD"), column="cod", scale=Scale(0.001), form="sample")
    parsed = read_file(path, Source(files=("*",), timezone="UTC", time=("day",), mappings=(mapping,)), "lab.csv")
    assert parsed.readings["cod_out"].to_list() == [3, None, None, None]
    assert parsed.readings["cod_out" + AT_LEAST].to_list() == [None, 5, None, None]
    assert parsed.readings["cod_out" + AT_MOST].round(9).to_list() == [None, None, 0.0105, None]
    assert parsed.aside["line"].to_list() == [3, 4, 5]
