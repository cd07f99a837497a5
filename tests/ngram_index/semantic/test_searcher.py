import pytest

from ngram_index import InvalidQueryError, MeaningUnavailableError


def test_similar_products_are_of_the_same_kind(index, kinds):
    hits = index.similar("sofa-blue-classic", limit=5)
    assert (len(hits), kinds(hits)) == (5, {"sofa"})
    assert "sofa-blue-classic" not in [hit.id for hit in hits]
    assert [hit.score for hit in hits] == sorted((hit.score for hit in hits), reverse=True)
    assert set(hits[0].to_dict()) == {"id", "score", "product", "highlights"}
    assert index.similar("sofa-blue-classic", limit=0) == []


def test_similar_products_obey_filter_scope_and_deletions(index):
    index.delete(["sofa-blue-compact"])
    hits = index.similar("sofa-blue-classic", limit=2, filter="brand:Borealis")
    assert {hit.id for hit in hits} == {"sofa-green-compact", "sofa-grey-compact"}
    assert {hit.product["brand"] for hit in index.similar("sofa-blue-classic", scope="brand:Acme")} == {
        "Acme"
    }
    assert index.similar("sofa-blue-classic", scope="brand:Borealis") is None
    assert index.similar("sofa-blue-compact") is None


def test_both_say_when_the_vectors_are_not_made(unembedded):
    for call in (
        lambda: unembedded.similar("sofa-blue-classic"),
        lambda: unembedded.suggest_synonyms("couch"),
    ):
        with pytest.raises(MeaningUnavailableError, match="gramcart embed"):
            call()


def test_synonyms_are_suggested_for_words_that_no_product_has(index):
    queries = ["Blue Couch", "sneakers", "couch", "sofa", "ketle", "giraffe", "qzxvkj", "dcd771", ""]
    suggested = index.suggest_synonyms(queries)
    assert [(each.query, each.words) for each in suggested] == [("couch", ["sofa"]), ("sneakers", ["shoes"])]

    index.configure({"semantic": True, "synonyms": [{"query": "couch", "words": suggested[0].words}]})
    assert index.search("couch", match="all").total == 6
    index.delete([hit.id for hit in index.search("shoes", match="all").hits])
    assert index.suggest_synonyms("couch") == []
    assert "shoes" not in [word for each in index.suggest_synonyms("sneakers") for word in each.words]


def test_bad_arguments_are_refused(index):
    for call in (lambda: index.similar("1", limit=-1), lambda: index.suggest_synonyms([None])):
        with pytest.raises(InvalidQueryError):
            call()
