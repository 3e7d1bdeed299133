% The sample proofs name the parts of these clauses, so this file must not change.
:- use_module(helper).
:- license(mit).
pair(a-b).
size(N) :- length([a, b], N), "a" @< "b".
