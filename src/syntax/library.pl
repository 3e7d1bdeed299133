% The list predicates that a Prolog program may use without defining them.
% Proofs name these clauses by their order, so a predicate's clauses must stay as they are.

member(X, [X|_]).
member(X, [_|T]) :- member(X, T).

append([], L, L).
append([H|T], L, [H|R]) :- append(T, L, R).

select(X, [X|T], T).
select(X, [H|T], [H|R]) :- select(X, T, R).

permutation([], []).
permutation(L, [H|T]) :- select(H, L, R), permutation(R, T).

reverse(L, R) :- reverse(L, [], R).
reverse([], R, R).
reverse([H|T], A, R) :- reverse(T, [H|A], R).

last([X], X).
last([_|T], X) :- last(T, X).

length([], 0).
length([_|T], N) :- length(T, M), M >= 0, N is M + 1.

nth0(0, [X|_], X).
nth0(N, [_|T], X) :- nth0(M, T, X), M >= 0, N is M + 1.

nth1(N, L, X) :- nth0(M, L, X), N is M + 1.

sum_list([], 0).
sum_list([H|T], S) :- sum_list(T, R), S is R + H.

succ(X, Y) :- X >= 0, Y is X + 1.
