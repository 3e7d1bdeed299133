given(1,1,1). given(2,3,2). given(3,2,3). given(4,4,4).
digit(1..4).
box(R,C,(R-1)/2*2 + (C-1)/2) :- digit(R), digit(C).
1 { cell(R,C,V) : digit(V) } 1 :- digit(R), digit(C).
:- given(R,C,V), not cell(R,C,V).
:- 2 { cell(R,C,V) : digit(C) }, digit(R), digit(V).
:- 2 { cell(R,C,V) : digit(R) }, digit(C), digit(V).
:- #count { R,C : cell(R,C,V), box(R,C,B) } != 1, box(_,_,B), digit(V).

?- cell(R,C,V).
% expect: R = 1, C = 1, V = 1
% expect: R = 1, C = 2, V = 2
% expect: R = 1, C = 3, V = 4
% expect: R = 1, C = 4, V = 3
% expect: R = 2, C = 1, V = 3
% expect: R = 2, C = 2, V = 4
% expect: R = 2, C = 3, V = 2
% expect: R = 2, C = 4, V = 1
% expect: R = 3, C = 1, V = 4
% expect: R = 3, C = 2, V = 3
% expect: R = 3, C = 3, V = 1
% expect: R = 3, C = 4, V = 2
% expect: R = 4, C = 1, V = 2
% expect: R = 4, C = 2, V = 1
% expect: R = 4, C = 3, V = 3
% expect: R = 4, C = 4, V = 4
