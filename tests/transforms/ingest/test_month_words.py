"""The months that names and titles state. Each expected value is what a reader of that language would say."""

from transforms.ingest.month_words import in_name, in_title

NAMES = {
    (1, None): ["T1", "t01", "Th.01", "Tháng 1", "THANG01", "Thg 1", "T1 (2)", "Tháng Giêng", "January", "มกราคม"],
    (1, 2024): [
        *("T1-2024", "T1.24", "Tháng 1 năm 2024", "01-2024", "2024.01", "202401", "012024", "01-24", "24-01"),
        *("Jan 24", "Jan'24", "JAN2024", "2024 Jan", "so_van_hanh_T01_2024", "ม.ค. 67", "มค67", "มกราคม ๒๕๖๗"),
        *("1-2567", "log 01.01.2024-31.01.2024", "Nhà máy 2024 T1", "nha may 2024 thang 1"),
    ],
    (3, 2024): ["มี.ค.2567", "Mar-24", "T3 2024 in 02-04-2024"],
    (5, 2024): ["May 2024", "Tháng Năm năm 2024"],
    (9, 2023): ["Sept 2023", "September 23"],
    (12, 2023): ["T12-23", "Tháng mười hai 2023"],
    (None, 2024): ["Sổ 2024", "Nhà máy 2024", "ปี 2567", "Tháng năm 2024"],
    (None, None): ["Sheet1", "Tuần 1", "Tổng hợp", "T13", "export 2024-04-02", "FT1", "market", "may phat", "3"],
}
TITLES = {
    (3, 2024): [
        "SỔ VẬN HÀNH THÁNG 3 NĂM 2024,,,",
        "Tháng:,3,Năm:,2024",
        "Bể T1 - tháng 03/2024",
        "Theo Thông tư 02/2022/TT-BTNMT\nNhật ký 3/2024",
        "Ban hành ngày 05 tháng 01 năm 2020\nTháng 3\nNăm 2024",
        "Từ ngày 01/03/2024 đến ngày 31/03/2024",
        '"Daily log, March 2024","Printed April 2, 2024"',
        "ประจำเดือน มีนาคม พ.ศ. 2567",
        "Month,2024-03-01,,",
    ],
    (3, None): ["March", "Month:,March", "sep=,\nChecked by June\nTháng 3", "Đường 30 tháng 4\n6 tháng 1 lần\nTháng 3"],
    (None, 2024): ["Tháng ..... năm 2024"],
    (None, None): ["Máy phát T2", "Ngày in: 02/04/2024", "QCVN 40:2011/BTNMT", "Mẫu số 01/2020", "Issued,2020-01-01"],
}


def misread(expected, read):
    found = {text: (read(text), want) for want, texts in expected.items() for text in texts}
    return {text: got for text, (got, want) in found.items() if [got.months, got.years] != [{w} - {None} for w in want]}


def test_names():
    assert misread(NAMES, in_name) == {}


def test_titles():
    assert misread(TITLES, lambda text: in_title(text.split("\n"))) == {}


def test_a_name_may_state_several():
    assert in_name("T1-2").months == {1, 2}
    assert in_name("Vụ 2023-2024").years == {2023, 2024}
