import pytest

from tests.app.catalog.helpers import read, refusal

HEADERS = {
    "en": "ID,Type,SKU,Name,Published,Visibility in catalog,Description,In stock?,Sale price,Regular price,"
    "Categories,Parent,Attribute 1 name,Attribute 1 value(s),Attribute 2 name,Attribute 2 value(s),Meta: x",
    "de": "ID,Typ,Artikelnummer,Name,Veröffentlicht,Sichtbarkeit im Katalog,Beschreibung,Vorrätig?,"
    "Angebotspreis,"
    "Regulärer Preis,Kategorien,Übergeordnetes Produkt,Attribut 1 Name,Attribut 1 Wert(e),Attribut 2 Name,"
    "Attribut 2 Wert(e),Meta: x",
    "nl": "ID,Type,SKU,Naam,Gepubliceerd,Zichtbaarheid in catalogus,Beschrijving,Op voorraad?,Actieprijs,"
    "Reguliere prijs,Categorieën,Hoofd,Naam eigenschap 1,Waarde eigenschap 1,Naam eigenschap 2,"
    "Waarde eigenschap 2,Meta: x",
}
ROWS = r"""
2,variation,,Tee - Red,1,visible,,1,"7,50",10,,id:1,Color,Red,Size,,
1,variable,tee,Tee,1,visible,Soft\nWarm,1,,,"Men > Tops, Odds\, ends",,Color,"Red, Blue",Size,"S, M",secret
3,"variation, virtual",,Tee - Blue,1,visible,,0,,9,,tee,Color,Blue,Size,M,
4,variation,,Tee - Off,0,visible,,1,,1,,tee,Color,Blue,Size,S,
5,simple,,Cap,'-1,visible,,1,,5,,,,,,,
6,simple,,Hat,1,hidden,,1,,5,,,,,,,
7,grouped,,Set,1,search,,1,,,,,,,,,
"""


@pytest.mark.parametrize("language", HEADERS)
def test_variations_join_their_parent(language):
    (tee, grouped), summary = read(HEADERS[language] + ROWS)
    assert tee == {
        "id": "1",
        "sku": "tee",
        "title": "Tee",
        "description": "Soft\nWarm",
        "category": ["Men > Tops", "Odds, ends"],
        "size": ["S", "M"],
        "price": 7.5,
        "in_stock": True,
        "private": {"meta_x": "secret"},
        "variants": [
            {"id": "2", "color": "Red", "price": 7.5, "compare_at_price": 10, "in_stock": True},
            {"id": "3", "color": "Blue", "size": "M", "price": 9, "in_stock": False},
        ],
    }
    assert grouped == {"id": "7", "title": "Set", "in_stock": True}
    assert (summary.format, summary.variants, summary.variants_left_out) == ("WooCommerce CSV", 2, 3)
    assert summary.left_out == {"draft": 1, "hidden": 1}


def test_a_variation_without_its_parent_is_a_bad_row():
    message = refusal(HEADERS["en"] + "\n2,variation,,Tee,1,visible,,1,,10,,id:1,,,,,\n")
    assert "line 2: the variation's parent 'id:1' is not in the file" in message


def test_a_plain_file_with_a_type_column_is_not_mistaken_for_it():
    assert read("id,type,name,published\n1,shirt,Tee,1\n")[1].format == "CSV"
