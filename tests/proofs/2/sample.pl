% The sample proofs name the parts of these clauses, so this file must not change.
:- use_module(helper).
help(main).
sorted(S) :- maplist(succ, [2, 0], L), sort(L, S).
count(N) :- aggregate_all(count, (member(X, [a, a, 1]), atom(X)), N).
word --> [a], \+ [b], ( [] ; word ).
value(E, V) :- V is E.
