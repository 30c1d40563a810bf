"""Text in a legacy code page is read rightly, or refused with the way to save it."""

import pytest

from explorer.base.errors import InputError
from explorer.io.text import decode, read_text, readings

SENTENCES = {
    "cp1251": "Перетащите свет и посмотрите, как меняется тень на лице.",
    "koi8-r": "Перетащите свет и посмотрите, как меняется тень на лице.",
    "gbk": "拖动光源，观察脸上的阴影如何变化。",
    "big5": "拖動光源，觀察臉上的陰影如何變化。",
    "cp949": "빛을 끌어서 얼굴의 그림자가 어떻게 변하는지 보세요.",
    "cp932": "光を動かして、顔の影がどう変わるかを表示します。",
    "cp1253": "Σύρετε το φως και δείτε πώς αλλάζει η σκιά.",
    "cp1255": "גררו את האור וראו כיצד הצל משתנה",
    "cp1256": "اسحب الضوء وشاهد كيف يتغير الظل",
    "cp874": "ลากแสงและดูว่าเงาเปลี่ยนไปอย่างไร",
}
WESTERN = [
    "café",
    "at 30° ± 2°, 5 µm × 3 m²",
    "Möbius, café, señor",
    "Déplacez la lumière où l’œil va… « déjà »",
    "Größe ändern – „Übung“",
    "Træk lyset på øen",
    "Perché così è più scuro",
    "A iluminação não é boa",
    "¿Qué pasa con la señal?",
    "Molière said “mañana” to Ångström",
]
HARDER = [
    ("cp1250", "Světlo a stín"),
    ("cp1250", "Przeciągnij światło i zobacz, jak zmienia się cień."),
    ("iso8859-2", "Przeciągnij światło i zobacz, jak zmienia się cień."),
    ("cp1250", "Přetáhněte světlo a sledujte, jak se mění stín."),
    ("cp1250", "Húzza a fényt, és figyelje az előtűnő árnyékot."),
    ("cp1250", "Povucite svjetlo i vidjet ćete kako se sjena miče."),
    ("cp1250", "Trageţi lumina şi urmăriţi umbra pe faţă."),
    ("cp1254", "Işığı sürükleyin ve gölgenin nasıl değiştiğini görün."),
    ("cp1257", "Vilkite šviesą ir žiūrėkite, kaip keičiasi šešėlis."),
    ("mac-roman", "Déplacez la lumière et regardez l’ombre."),
    *[(page, text[:length]) for page, text in SENTENCES.items() for length in (2, 3, 5, 9)],
]


def lesson(text):
    return f'format = "gnomon-lesson"\ntitle = "{text}"\n\n[[step]]\nlight = [30, 20]\n'


@pytest.fixture
def read(tmp_path):
    def call(content):
        (tmp_path / "a.toml").write_bytes(content)
        return read_text(tmp_path / "a.toml", 10**6)

    return call


@pytest.mark.parametrize(("page", "text"), [*SENTENCES.items(), *(("cp1252", text) for text in WESTERN)])
def test_a_sentence_is_read_rightly(read, page, text):
    assert read(lesson(text).encode(page)) == lesson(text)
    assert decode(lesson(text).encode(page)) == lesson(text)


@pytest.mark.parametrize(("page", "text"), HARDER)
def test_a_doubtful_text_is_never_garbled(read, page, text):
    try:
        assert read(lesson(text).encode(page)) == lesson(text)
    except InputError as error:
        assert "a.toml: line 2" in str(error) and "save the file as UTF-8" in str(error)
    assert text in readings(text.encode(page))


def test_one_stray_byte_does_not_make_utf8_a_code_page(read):
    content = lesson(SENTENCES["cp1251"]).encode() + b"# 30\xb0\n"
    with pytest.raises(InputError, match="line 6 is not UTF-8"):
        read(content)
    assert SENTENCES["cp1251"] in decode(content)
