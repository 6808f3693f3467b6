"""The formats that other archives use. One that is both read and written has a package, with all about it.

`formats` lists those that can be exported. `reading` and `writing` hold what the readers and the writers share.
"""
