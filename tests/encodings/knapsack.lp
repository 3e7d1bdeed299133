item(1,4,5). item(2,3,4). item(3,5,7). item(4,2,2). item(5,6,8). item(6,1,2).
{ take(I) : item(I,_,_) }.
:- 11 < #sum { W,I : take(I), item(I,W,_) }.
:- #sum { V,I : take(I), item(I,_,V) } < 15.
lightest(M) :- M = #min { W : take(I), item(I,W,_) }.

?- take(I).
% expect: no
% also in some model: I = 1
% also in some model: I = 2
% also in some model: I = 3
% also in some model: I = 4
% also in some model: I = 5
% also in some model: I = 6

?- lightest(M).
% expect: no
% also in some model: M = 1
% also in some model: M = 5
