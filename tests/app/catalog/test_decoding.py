import pytest

from app.catalog.source import CHUNK_BYTES
from tests.app.catalog.helpers import read, refusal, values


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_in_every_form(encoding, line_end):
    content = "id,title\n1,Café 茶 🍵\n2,Mug\n".replace("\n", line_end)
    assert values("title", content.encode(encoding)) == ["Café 茶 🍵", "Mug"]


@pytest.mark.parametrize(
    ("encoding", "title"),
    [
        ("cp1252", "Crème brûlée Jalapeño Müller Smørrebrød"),
        ("cp1252", "Men’s “Acme®” – 3×4 m² 90° 5€"),
        ("cp1252", "Café crème Jalapeño"),
        ("cp1250", "Stół dębowy"),
        ("cp1250", "Żółta łódź"),
        ("cp1250", "Dřevěný stůl"),
        ("cp1254", "Kadın ayakkabı"),
        ("cp1251", "Чайник электрический"),
        ("cp1251", "КОМБИНЕЗОН С ОТДЕЛКОЙ"),
        ("cp1253", "Καφετιέρα φίλτρου"),
        ("cp1255", "שולחן עץ גדול"),
        ("cp1256", "طاولة خشبية كبيرة"),
        ("cp932", "ステンレス 電気ケトル"),
        ("gbk", "男士运动鞋"),
        ("cp949", "스테인리스 전기 주전자"),
        ("cp950", "不鏽鋼電水壺 木製桌子"),
        ("cp850", "Müller Größe Käse"),
    ],
)
def test_code_pages_are_recognised_and_the_summary_says_so(encoding, title):
    found, summary = read(f"id,title\n1,{title}\n".encode(encoding))
    assert found[0]["title"] == title
    assert f"read as {encoding}" in summary.notes[0]


def test_an_ambiguous_code_page_asks_for_the_option():
    data = "id,title\n1,Hűtőszekrény\n".encode("cp1250")
    assert "'Hűtőszekrény' (--encoding cp1250)" in refusal(data)
    assert values("title", data, encoding="cp1250") == ["Hűtőszekrény"]


def test_words_of_nothing_but_accented_letters_are_not_taken_for_a_western_language():
    assert "'Бубу' (--encoding cp1251)" in refusal("id,title\n1,Бубу Губо Зебзиб\n".encode("cp1251"))


def test_the_first_accent_may_come_late():
    rows = "".join(f"{n},{'x' * 1000}\n" for n in range(CHUNK_BYTES // 400))
    assert values("title", f"id,title\n{rows}z,Café\n".encode("cp1252"))[-1] == "Café"


def test_a_stray_byte_in_utf8_is_reported_with_its_line():
    assert "Line 3 is not valid utf-8" in refusal("id,title\n1,Crème brûlée\n".encode() + b"2,Caf\xe9\n")


@pytest.mark.parametrize(
    ("saved", "meant"),
    [
        ("CafÃ© â€“ crÃ¨me", "Café – crème"),
        ("Чайник".encode().decode("cp1251"), "Чайник"),
        ("Briggs &amp; Stratton 90&deg;", "Briggs & Stratton 90°"),
        ("Cafe\u0301\xa0mug\u200b\0", "Café mug"),
        ("R&D <b> SÃO AT&T;", "R&D <b> SÃO AT&T;"),
    ],
)
def test_damaged_text_is_repaired_and_sound_text_is_not(saved, meant):
    assert values("title", f"id,title\n1,{saved}\n") == [meant]
