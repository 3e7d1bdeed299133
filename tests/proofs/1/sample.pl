% The sample proofs name the parts of these clauses, so this file must not change.
size(L, N) :- length(L, M), ( M > 1 -> N is M * 2 ; N = 0 ).
lone(X) :- member(X, [a, b]), \+ ( member(Y, [b]), X = Y ).
