import gzip

import openpyxl
import pytest

from app.judgements import JudgementsError, read_judgements

JUDGED = {"café table, round": {"007": 2.5, "b": 0}, '3/4" pipe': {"c": 1}}
CSV = 'query,id,gain\n"café table, round",007,2.5\n"café table, round",b,0\n"3/4"" pipe",c,1\n'
QRELS = "51 0 007 2.5\n51\tQ0\tb\t0\n\n52 0 c 1\n"


@pytest.fixture
def read(tmp_path):
    def read(content, topics=None, **options):
        for name, data in (("judged", content), ("topics", topics or "")):
            (tmp_path / name).write_bytes(data.encode() if isinstance(data, str) else data)
        return read_judgements(tmp_path / "judged", topics and tmp_path / "topics", **options)

    return read


@pytest.mark.parametrize(
    "content",
    [
        CSV,
        CSV.replace("\n", "\r\n").encode("utf-8-sig"),
        CSV.replace("2.5", "2.50E+00").encode("utf-16"),
        CSV.encode("cp1252"),
        CSV.encode().decode("cp1252"),
        gzip.compress(CSV.encode(), mtime=0),
        "Judged in May, by the shop, twice, at least\n\n" + CSV + ",,\n" + CSV,
        'Row;Search Term; Product ID ;Relevance\n1;café table, round;="007";2,5\n'
        '2; café  table, round;b;No\n3;3/4" pipe;c;yes\n',
        'query\tgains\ncafé table, round\t{"007":2.5,"b":0}\n3/4" pipe\t{"c":1}\n',
        'query\tgains\ncafé table, round\t"{""007"":2.5,""b"":0}"\n"3/4"" pipe"\t"{""c"":1}"\n',
    ],
    ids=range(10),
)
def test_tables_as_people_save_them(read, content):
    assert read(content)[0] == JUDGED


def test_a_workbook(tmp_path):
    workbook = openpyxl.Workbook()
    for row in (["Query", "ID", "Grade"], ["sofa", 12, 2.5]):
        workbook.active.append(row)
    workbook.save(tmp_path / "judged.xlsx")
    assert read_judgements(tmp_path / "judged.xlsx") == ({"sofa": {"12": 2.5}}, [])


@pytest.mark.parametrize(
    "topics",
    [
        '51\tcafé table, round\n52\t3/4" pipe\n53\tnever judged\n',
        '51:café table, round\r\n52 3/4" pipe'.encode("utf-16"),
        'id,query\n"51","café table, round"\n,\n52,"3/4"" pipe"\n',
        "<top>\n<num> Number: 051\n<title> Topic: café table,\nround\n<desc> Not this.\n</top>\n"
        '<top><num>52</num><title>3/4" pipe</title></top>',
    ],
    ids=["tabs", "colons", "csv", "tags"],
)
def test_qrels_with_topics(read, topics):
    assert read(QRELS, topics)[0] == JUDGED


def test_without_a_gain_column_every_product_is_relevant(read):
    assert read("query,id\nsofa,a\n") == ({"sofa": {"a": 1}}, [])


def test_what_is_assumed_is_noted(read):
    judgements, notes = read("query,id,gain\nsofa,a,1\nsofa,a,2\nsofa,b,\n")
    assert judgements == {"sofa": {"a": 1.5}}
    assert notes == [
        "Passed over 1 row with no gain, from line 4.",
        "Took the mean gain of 1 product judged more than once.",
    ]


def test_the_encoding_can_be_named(read):
    assert read("query,id\nдрель,a\n".encode("koi8-r"), encoding="koi8-r")[0] == {"дрель": {"a": 1}}


@pytest.mark.parametrize(
    ("content", "topics", "message"),
    [
        ("", None, "judged: The file is empty"),
        (QRELS, None, "--topics"),
        ("query,id,gain\n", None, "no judgements"),
        ("query,id,stars\nsofa,a,0\n", None, "Name the one that is 'gain'"),
        ("query,id,gain\nsofa,a,good\n", None, "Line 2: the gain 'good'"),
        ("query,id,gain\nsofa,a,nan\n", None, "Line 2: the gain 'nan'"),
        ("query,id,gain\nsofa, red,1,2\n", None, "Line 2 has more cells"),
        ("query,id,gain\n,a,1\n", None, "Line 2 has no query"),
        ("query,id,gain\nsofa\n", None, "Line 2 has no product id"),
        ('query,id,gain\n"sofa,a,1\nbed,b,1\n', None, "Line 2: a quote"),
        (f"query,id\n{'x' * 1001},a\n", None, "Line 2: the limit"),
        ('query\tgains\nsofa\t{"a":"x"}\n', None, "Line 2: gains must be"),
        (b"\1\2\3\4" * 9, None, "not text"),
        (QRELS, "51 table", "judged: Line 4: the topic '52'"),
        (QRELS, "51", "topics: Line 1"),
        (QRELS, "51 a\n51 b", "two different queries"),
        ("51 a 1", "51 table", "four fields"),
    ],
    ids=range(17),
)
def test_errors_name_the_cause(read, content, topics, message):
    with pytest.raises(JudgementsError, match=message):
        read(content, topics)
