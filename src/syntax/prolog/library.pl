% The predicates that a Prolog program may use without defining them.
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

% This is succ/2 among the rationals.
'$succ'(X, Y) :- integer(X), X >= 0, Y is X + 1.

% Those below call others as `lists:name`, so that they never decide in which statement a plain name is defined.

% Unlike member/2 it has one solution at most, which matters where solutions are counted.
memberchk(X, L) :- lists:member(X, L).

append([], []).
append([L|Ls], All) :- lists:append(L, Rest, All), append(Ls, Rest).

prefix([], _).
prefix([H|T], [H|L]) :- prefix(T, L).

nextto(X, Y, [X,Y|_]).
nextto(X, Y, [_|T]) :- nextto(X, Y, T).

select(X, [X|T], Y, [Y|T]).
select(X, [H|T], Y, [H|R]) :- select(X, T, Y, R).

nth0(0, [X|T], X, T).
nth0(N, [H|T], X, [H|R]) :- nth0(M, T, X, R), M >= 0, N is M + 1.

nth1(N, L, X, R) :- lists:nth0(M, L, X, R), N is M + 1.

same_length([], []).
same_length([_|T], [_|U]) :- same_length(T, U).

is_list([]).
is_list([_|T]) :- is_list(T).

proper_length(L, N) :- lists:length(L, N).

delete([], _, []).
delete([X|T], X, R) :- delete(T, X, R).
delete([H|T], X, [H|R]) :- H \= X, delete(T, X, R).

subtract([], _, []).
subtract([H|T], L, R) :- lists:member(H, L), subtract(T, L, R).
subtract([H|T], L, [H|R]) :- \+ lists:member(H, L), subtract(T, L, R).

intersection([], _, []).
intersection([H|T], L, [H|R]) :- lists:member(H, L), intersection(T, L, R).
intersection([H|T], L, R) :- \+ lists:member(H, L), intersection(T, L, R).

union([], L, L).
union([H|T], L, R) :- lists:member(H, L), union(T, L, R).
union([H|T], L, [H|R]) :- \+ lists:member(H, L), union(T, L, R).

subset([], _).
subset([H|T], L) :- lists:member(H, L), subset(T, L).

is_set([]).
is_set([H|T]) :- \+ lists:member(H, T), is_set(T).

list_to_set([], []).
list_to_set([H|T], [H|S]) :- lists:delete(T, H, R), list_to_set(R, S).

flatten([], []).
flatten([H|T], Flat) :- flatten(H, Front), flatten(T, Back), lists:append(Front, Back, Flat).
flatten(X, [X]) :- X \= [], X \= [_|_].

sumlist(L, S) :- lists:sum_list(L, S).

max_list([X], M) :- M is X.
max_list([X,Y|T], M) :- max_list([Y|T], N), M is max(X, N).

min_list([X], M) :- M is X.
min_list([X,Y|T], M) :- min_list([Y|T], N), M is min(X, N).

max_member(X, [X]).
max_member(M, [X,Y|T]) :- max_member(N, [Y|T]), ( X @> N -> M = X ; M = N ).

min_member(X, [X]).
min_member(M, [X,Y|T]) :- min_member(N, [Y|T]), ( X @< N -> M = X ; M = N ).

numlist(N, N, [N]) :- integer(N).
numlist(Low, High, [Low|T]) :- Low < High, Next is Low + 1, numlist(Next, High, T).

plus(X, Y, Z) :- Z is X + Y.

pairs_keys_values([], [], []).
pairs_keys_values([K-V|T], [K|Ks], [V|Vs]) :- pairs_keys_values(T, Ks, Vs).

pairs_keys([], []).
pairs_keys([K-_|T], [K|Ks]) :- pairs_keys(T, Ks).

pairs_values([], []).
pairs_values([_-V|T], [V|Vs]) :- pairs_values(T, Vs).

compare(<, X, Y) :- X @< Y.
compare(=, X, X).
compare(>, X, Y) :- X @> Y.

msort(L, Sorted) :- lists:pairs_keys_values(Pairs, L, L), lists:keysort(Pairs, Ordered), lists:pairs_keys(Ordered, Sorted).

sort(L, Set) :- lists:msort(L, Sorted), lists:'$distinct'(Sorted, Set).

list_to_ord_set(L, Set) :- lists:sort(L, Set).

keysort([], []).
keysort([K-V], [K-V]).
keysort([X,Y|T], Sorted) :-
    lists:'$halves'([X,Y|T], [X,Y|T], Front, Back),
    keysort(Front, First),
    keysort(Back, Second),
    lists:'$merge'(First, Second, Sorted).

'$halves'([], L, [], L).
'$halves'([_], L, [], L).
'$halves'([_,_|Counter], [H|T], [H|Front], Back) :- '$halves'(Counter, T, Front, Back).

'$merge'([], L, L).
'$merge'([H|T], [], [H|T]).
'$merge'([K-V|T], [L-W|U], [K-V|R]) :- K @=< L, '$merge'(T, [L-W|U], R).
'$merge'([K-V|T], [L-W|U], [L-W|R]) :- K @> L, '$merge'([K-V|T], U, R).

'$distinct'([], []).
'$distinct'([X], [X]).
'$distinct'([X,X|T], R) :- '$distinct'([X|T], R).
'$distinct'([X,Y|T], [X|R]) :- X \= Y, '$distinct'([Y|T], R).
