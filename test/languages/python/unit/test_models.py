import copy
import json
import pickle
import subprocess
import sys

import pydantic
import pytest
from blog_hooks import models


def test_fields_have_python_names_and_keep_their_own_in_json():
    post = models.Post(id="p", published_at="today")
    assert post.to_dict() == {"id": "p", "publishedAt": "today"}
    assert models.Post.from_dict(post.to_dict()) == post


def test_none_is_null_only_where_the_schema_allows_null():
    post = models.Post.from_dict({"id": "p", "summary": "s", "publishedAt": "today"})
    post.summary = post.published_at = None
    assert post.to_dict() == {"id": "p", "publishedAt": None}


def test_a_null_that_the_schema_forbids_is_refused_and_not_dropped():
    with pytest.raises(pydantic.ValidationError, match="summary may not be null"):
        models.Post.from_dict({"id": "p", "summary": None})


def test_del_makes_a_field_absent():
    post = models.Post.from_dict({"id": "p", "publishedAt": None, "seo": 1})
    del post.published_at, post.seo
    assert (post.published_at, post.to_dict()) == (None, {"id": "p"})
    with pytest.raises(AttributeError, match="required"):
        del post.id


def test_a_misspelt_field_is_an_error_and_not_a_new_field():
    with pytest.raises(TypeError, match="Did you mean summary"):
        models.Post(id="p", sumary="s")
    assert models.Post(id="p", publishedAt="today").published_at == "today"
    post = models.Post(id="p")
    with pytest.raises(AttributeError, match="Did you mean summary"):
        post.sumary = "s"
    post.model_extra["seo"] = 1
    post.seo += 1
    assert post.to_dict() == {"id": "p", "seo": 2}


@pytest.mark.parametrize("declared", [{}, {"publishedAt": None}, {"publishedAt": "a"}])
def test_an_undeclared_field_may_have_a_python_name(declared):
    data = {"id": "p", "published_at": 1, **declared}
    assert models.Post.from_dict(data).to_dict() == data


def test_copies_keep_undeclared_fields_and_nulls():
    data = {"id": "p", "publishedAt": None, "seo": {"score": None}}
    post = models.Post.from_dict(data)
    for each in (
        copy.deepcopy(post),
        post.model_copy(),
        pickle.loads(pickle.dumps(post)),
    ):
        assert each.to_dict() == data


@pytest.mark.parametrize("more", [{}, {"publishedAt": None, "seo": {"score": None}}])
def test_pydantics_own_dumps_agree_with_the_host(more):
    data = {"id": "p", **more}
    post = models.Post.from_dict(data)
    assert post.model_dump() == json.loads(post.model_dump_json()) == data
    assert ("published_at" in post.model_dump(by_alias=False)) == bool(more)
    schema = models.Post.model_json_schema(mode="serialization")
    assert "publishedAt" in schema["properties"]


def test_values_are_not_coerced():
    with pytest.raises(pydantic.ValidationError):
        models.Post(id="p", views="1")


def test_an_integer_may_be_written_with_an_exponent():
    assert models.Post.from_dict(json.loads('{"id":"p","views":1e+21}')).views == 10**21
    with pytest.raises(pydantic.ValidationError):
        models.Post.from_dict({"id": "p", "views": 1.5})


def test_a_second_union_gives_its_fields_to_each_class():
    assert models.TripAir(by="air", pay="cash").pay == "cash"
    with pytest.raises(pydantic.ValidationError):
        models.TripAir(by="air")


def test_a_union_gives_the_class_that_fits_best():
    block = pydantic.TypeAdapter(models.Block)
    assert (
        type(block.validate_python({"kind": "image", "url": "u"})) is models.BlockImage
    )
    with pytest.raises(pydantic.ValidationError, match="union_tag_invalid"):
        block.validate_python({"kind": "video"})
    contact = pydantic.TypeAdapter(models.Contact)
    assert contact.validate_python({"name": "n", "email": "e"}).model_extra == {}


def test_only_what_is_used_is_imported():
    script = "import sys, blog_hooks; blog_hooks.models.Post; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "blog_hooks.models._post" in loaded
    assert not {"blog_hooks.models._block", "blog_hooks._plugin", "httpx"} & set(loaded)
