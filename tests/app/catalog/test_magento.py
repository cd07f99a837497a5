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
