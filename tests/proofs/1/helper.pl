:- module(helper, [help/0]).
help.
