:- module(helper, [helped/1]).
helped(X) :- help(X).
help(module).
