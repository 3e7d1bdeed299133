person(ann,3). person(bob,2). person(cy,2). person(di,1). team(x;y).
#count { T : joins(P,T) : team(T) } = 1 :- person(P,_).
:- team(T), not 4 #sum+ { S,P : joins(P,T), person(P,S) } 4.
not joins(ann,y) :- person(ann,_).
size(T,N) :- team(T), N = { joins(_,T) }.

?- joins(P,T).
% expect: P = ann, T = x
% expect: P = bob, T = y
% expect: P = cy, T = y
% expect: P = di, T = x

?- size(T,N).
% expect: T = x, N = 2
% expect: T = y, N = 2
