"""The admin of any record. `records` is its page, `lists` its list, and `registry` what other apps add to them."""
