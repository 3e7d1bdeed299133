#const n = 6.
{ queen(1..n,1..n) } = n.
:- queen(R,C), queen(R,D), C < D.
:- queen(R,C), queen(S,C), R < S.
:- queen(R,C), queen(S,D), R < S, S - R = |C - D|.
:- queen(1,C), C > n/2.
#show queen/2.

?- queen(R,C).
% expect: no
% also in some model: R = 1, C = 2
% also in some model: R = 1, C = 3
% also in some model: R = 2, C = 4
% also in some model: R = 2, C = 6
% also in some model: R = 3, C = 2
% also in some model: R = 3, C = 6
% also in some model: R = 4, C = 1
% also in some model: R = 4, C = 5
% also in some model: R = 5, C = 1
% also in some model: R = 5, C = 3
% also in some model: R = 6, C = 4
% also in some model: R = 6, C = 5
