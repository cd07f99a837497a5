import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.app.catalog.helpers import products, refusal, values

CLEAN = [{"id": "1", "title": "Mug, big", "price": 1299}, {"id": "2", "title": "Jug", "price": 5.5}]


@pytest.mark.parametrize(
    "content",
    [
        'id,title,price\n1,"Mug, big",1299\n2,Jug,5.50',
        "id;title;price\n1;Mug, big;1.299,00 €\n2;Jug;5,50 €\n",
        "sep=;\nid;title;price\n1;Mug, big;1299\n2;Jug;5,5\n",
        "id|title|price\n1|Mug, big|$1,299.00\n2|Jug|$5.50\n",
        "Products, spring\n\n\t\t\nID\tProduct Name\tPrice (EUR)\n1\tMug, big\t1299\n\t\t\n2\tJug\t5.5\n\n",
        ' ID , product_title ,PRICE,,\n 1 , "Mug, big" ,1299,,\n2,Jug,5.5\n',
        '\n\t\ufeffid,name,price\n1,"Mug, big",1299\n\ufeffid,name,price\n# more\n2,Jug,5.5\n',
    ],
)
def test_a_file_as_people_save_it_gives_the_same_products(content):
    assert products(content) == CLEAN


@pytest.mark.parametrize(
    "titles",
    [
        ['"Open ended', "Plain", 'Monitor 17"'],
        ['"Best" mug', '"Never closed', "Plain"],
        ['Pan 12" wide', '"Quoted whole"', 'Tape 1""'],
        ['"', "Plain", '"'],
    ],
)
@pytest.mark.parametrize("row", ["{}\t{}\n", "{}\t{}\tAcme\n"])
def test_quotes_in_an_unquoted_tsv_are_text(titles, row):
    content = row.format("id", "title") + "".join(row.format(*entry) for entry in enumerate(titles))
    assert values("title", content) == titles


cells = st.text('ab ",;\t\n|', max_size=8).map(lambda text: f"x{text}x") | st.sampled_from(['"a"', '17"'])


@given(
    st.lists(st.tuples(cells, cells), min_size=1, max_size=5),
    st.sampled_from(",;\t"),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_what_a_spreadsheet_quotes_comes_back(rows, delimiter, quoting):
    file = io.StringIO()
    writer = csv.writer(file, delimiter=delimiter, quoting=quoting)
    writer.writerows([("id", "title", "description"), *((n, *row) for n, row in enumerate(rows))])
    found = [(each["title"].split(), each["description"].split()) for each in products(file.getvalue())]
    assert found == [(title.split(), description.split()) for title, description in rows]


def test_an_unclosed_quote_in_a_csv_costs_only_its_own_row():
    content = 'id,title\n1,"Mug\n2,Jug\n3,"Cup, tall"\n4,"Best" pot\n'
    assert "line 2: a quote is opened and never closed" in refusal(content)
    assert values("title", content, skip_bad_rows=True) == ["Jug", "Cup, tall", '"Best" pot']


def test_a_single_column_keeps_its_commas():
    assert values("title", 'title\nMug, big\n"Jug, small"\n') == ["Mug, big", "Jug, small"]
