import pytest

from tests.app.catalog.helpers import read

EXPORT = """sku,store_view_code,categories,name,product_online,visibility,price,special_price,\
special_price_to_date,is_in_stock,additional_attributes,configurable_variations
tee-s,,,Tee-S,1,Not Visible Individually,10,8,,1,"size=S,cost=3",
tee-m,,,Tee-M,1,Not Visible Individually,9,1,11/10/17,0,size=M,
tee-l,,,Tee-L,2,Not Visible Individually,1,,,1,size=L,
tee,,"Default Category,Default Category/Men/Tops",Tee,1,"Catalog, Search",,,,1,\
"manufacturer=Acme,material=Wool, fine|Silk,supplier=X","sku=tee-s,size=S|sku=tee-m,size=M|sku=tee-l,size=L"
tee,de,,Hemd,,,,,,,,
cap,,,Cap,2,"Catalog, Search",5,,,1,,
part,,,Part,1,Not Visible Individually,5,,,1,,
"""


def test_a_configurable_product_takes_its_children():
    found, summary = read(EXPORT)
    small = {"id": "tee-s", "sku": "tee-s", "size": "S", "price": 8, "compare_at_price": 10, "in_stock": True}
    medium = {"id": "tee-m", "sku": "tee-m", "size": "M", "price": 9, "in_stock": False}
    assert found == [
        {
            "id": "tee",
            "sku": "tee",
            "title": "Tee",
            "brand": "Acme",
            "category": "Men > Tops",
            "material": ["Wool, fine", "Silk"],
            "price": 8,
            "in_stock": True,
            "private": {"supplier": "X"},
            "variants": [small | {"private": {"cost": "3"}}, medium],
        }
    ]
    assert (summary.format, summary.left_out) == ("Magento CSV", {"disabled": 1, "hidden": 1})
    assert (summary.variants, summary.variants_left_out) == (2, 3)
    assert "other views: 1" in summary.notes[0]


@pytest.mark.parametrize(
    ("starts", "ends", "price", "is_clear"),
    [
        ("15 Jan 2020", "28 Nov 2090", 5, True),
        ("15-Jan-20", "28-NOV-90", 5, True),
        ("January 15, 2020", "Sept. 28, 2090 11:59 PM", 5, True),
        ("15 Jan 2020", "25 Mar 2021", 8, True),
        ("15 Jan 2090", "", 8, True),
        ("43845", "69000.5", 5, True),
        ("43845", "44280", 8, True),
        ("", "31 Feb 2090", 8, False),
        ("", "28 Nov 23:59", 8, False),
        ("", "2090", 8, False),
    ],
)
def test_sale_dates_as_spreadsheets_save_them(starts, ends, price, is_clear):
    header = "sku,name,product_online,price,special_price,special_price_from_date,special_price_to_date"
    (mug,), summary = read(f'{header}\nmug,Mug,1,8,5,"{starts}","{ends}"\n')
    assert (mug["price"], not summary.notes) == (price, is_clear)
