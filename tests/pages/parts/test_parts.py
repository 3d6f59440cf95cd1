import pytest

from dmrcs import InputError
from dmrcs.pages.parts.define.number_lists import list_text, parse_list
from dmrcs.pages.server.access import LOCAL_OWNER, NOBODY, Visitor, is_personal
from dmrcs.pages.server.launch import exposure_warning

DIRECT = {"Host": "127.0.0.1:8501", "Origin": "http://127.0.0.1:8501"}


@pytest.mark.parametrize(
    ("mode", "address", "headers", "personal"),
    [
        ("", "127.0.0.1", {}, True),
        ("", "127.0.0.1", {"Host": "localhost:8501", "Origin": "http://localhost:8501"}, True),
        ("", "0.0.0.0", {}, False),
        ("", "", {}, False),
        ("", "127.0.0.1", {"X-Forwarded-For": "127.0.0.1"}, False),
        ("", "127.0.0.1", {"Forwarded": "for=x"}, False),
        ("", "127.0.0.1", {"Host": "team.example:8501"}, False),
        ("", "127.0.0.1", {"Origin": "http://127.0.0.1:8080"}, False),
        ("", "127.0.0.1", {"Host": "127.0.0.1:port"}, False),
        ("shared", "127.0.0.1", {}, False),
        ("personal", "0.0.0.0", {"X-Forwarded-For": "127.0.0.1"}, True),
    ],
)
def test_who_counts_as_the_owner(mode, address, headers, personal):
    assert is_personal(mode, address, 8501, DIRECT | headers) is personal


def test_an_accounts_study_opens_for_that_account_alone():
    visitors = [Visitor("idp|a"), Visitor("idp|b"), Visitor(NOBODY), Visitor(LOCAL_OWNER)]
    assert [visitor.may_open("idp|a") for visitor in visitors] == [True, False, False, False]


def test_listening_beyond_loopback_without_sign_in_warns():
    assert "without sign-in" in exposure_warning("0.0.0.0", signed_in=False)
    assert not exposure_warning("0.0.0.0", signed_in=True)
    assert not exposure_warning("127.0.0.1", signed_in=False)


def test_lists_as_people_type_them():
    assert parse_list("Demand", "50,100; 40 2.5", paired=False) == [50, 100, 40, 2.5]
    assert parse_list("Blackouts", "10 - 12, 40, 50 to 52", paired=True) == [
        [10, 12],
        [40, 40],
        [50, 52],
    ]
    assert list_text([[10, 12], [40.0, 40.0]]) == "10-12, 40-40"
    for text in ("fifty", "1,000, 2,000"):
        with pytest.raises(InputError, match="Demand"):
            parse_list("Demand", text, paired=False)
