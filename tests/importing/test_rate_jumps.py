def test_a_rate_that_lost_its_comma_is_recorded_with_a_warning(story):
    assert story.rate("2019-02-28", "65.7570").warnings == []
    (warning,) = story.rate("2019-03-30", "647347").warnings
    assert "from 65.7570 on 2019-02-28 to 647347 on 2019-03-30" in warning
    assert story.rate("2019-03-30", "647347").warnings == []  # nothing new, nothing to say


def test_a_rate_may_double_over_the_years(story):
    story.rate("2013-12-31", "32.6587")
    assert story.rate("2015-12-31", "72.8827").warnings == []
