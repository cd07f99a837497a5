import pytest

from tests.app.catalog.helpers import products, read, refusal, values

GOOGLE = 'xmlns:g="http://base.google.com/ns/1.0"'
ITEM = """<item><g:id>tee-{0}</g:id><title>Plain tee - {0}</title><link>https://x.test/tee</link>
<description><![CDATA[<p>Soft</p>]]></description><g:item_group_id>tee</g:item_group_id><g:size>{0}</g:size>
<g:price>{1} EUR</g:price><g:availability>{2}</g:availability><g:product_type>Men &gt; Tops</g:product_type>
<g:cost_of_goods_sold>2.00 EUR</g:cost_of_goods_sold></item>"""
TEE = {
    "id": "tee",
    "title": "Plain tee",
    "url": "https://x.test/tee",
    "description": "Soft",
    "category": "Men > Tops",
    "currency": "EUR",
    "price": 8,
    "cost": 2,
    "in_stock": True,
    "variants": [
        {"id": "tee-S", "title": "Plain tee - S", "size": "S", "price": 9, "in_stock": True},
        {"id": "tee-M", "title": "Plain tee - M", "size": "M", "price": 8, "in_stock": False},
    ],
}


def rss(items):
    return f"<rss {GOOGLE}><channel><title>Shop</title>{items}</channel></rss>"


def test_rss_items_of_one_group_are_one_product():
    found, summary = read(
        rss(ITEM.format("S", "9.00", "in_stock") + ITEM.format("M", "8.00", "out of stock"))
    )
    assert found == [TEE]
    assert (summary.format, summary.variants) == ("Google Merchant RSS", 2)


def test_a_tsv_feed_gives_the_same_product():
    header = "id\ttitle\tlink\tdescription\titem group id"
    header += "\tsize\tprice\tavailability\tproduct_type\tcost_of_goods_sold\n"
    row = "tee-{0}\tPlain tee - {0}\thttps://x.test/tee\tSoft\ttee\t{0}\t{1} EUR\t{2}\tMen > Tops\t2.00 EUR\n"
    assert products(header + row.format("S", 9, "in_stock") + row.format("M", 8, "out_of_stock")) == [TEE]


def test_atom():
    content = f"""\n<?xml version="1.0" encoding="ISO-8859-1"?>
    <feed xmlns="http://www.w3.org/2005/Atom" {GOOGLE}>
    <entry><g:id>1</g:id><id>tag:x</id><title>Café</title><link rel="self" href="/feed"/><link href="/cafe"/>
    <summary>Very <b>hot</b></summary><g:shipping><g:price>4.99</g:price></g:shipping><g:price>3</g:price>
    <g:image_link>/a.jpg</g:image_link><g:additional_image_link>/b.jpg</g:additional_image_link></entry></feed>"""
    assert products(content.encode("latin-1")) == [
        {
            "id": "1",
            "title": "Café",
            "url": "/cafe",
            "description": "Very hot",
            "shipping_price": 4.99,
            "price": 3,
            "image": "/a.jpg",
            "images": ["/a.jpg", "/b.jpg"],
        }
    ]


def test_a_bad_item_has_its_line_and_spares_its_neighbours():
    item = "<item><g:id>{}</g:id><title>Mug</title><g:price>{}</g:price></item>"
    content = "\n\n" + rss(item.format(1, "free") + item.format(2, 3))
    assert "line 3: in column 'price'" in refusal(content)
    assert values("id", content, skip_bad_rows=True) == ["2"]


def test_entities_are_refused_not_expanded_or_fetched(tmp_path):
    (file := tmp_path / "private.txt").write_text("Mug")
    for definition in ('"Mug"', f'SYSTEM "{file.as_uri()}"'):
        content = f"<!DOCTYPE rss [<!ENTITY a {definition}>]>" + rss("<item><title>&a;</title></item>")
        assert "declares entities" in refusal(content)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (rss("\n<item><title>A & B</title></item>"), "malformed on line 2"),
        (rss("<item><title>Mug</title></item>")[:-9], "malformed on line 1"),
        (rss(""), "no <item> or <entry>"),
        ("<a>" * 100, "limit of 64 levels"),
    ],
    ids=range(4),
)
def test_unusable_xml_is_explained(content, cause):
    assert cause in refusal(content)
