house(1..3).
kind(colour,(red;green;blue)). kind(pet,(cat;dog;fish)). kind(drink,(tea;milk;cola)).
{ in(V,H) : house(H) } = 1 :- kind(_,V).
:- kind(K,_), house(H), #count { V : in(V,H), kind(K,V) } > 1.
same(red,dog; green,tea).
:- same(A,B), in(A,H), not in(B,H).
:- not in(milk,2).
:- in(green,H), not in(blue,H+1).
:- in(fish,H), in(cola,I), |H - I| != 1.

?- in(V,H).
% expect: V = blue, H = 2
% expect: V = cat, H = 1
% expect: V = cola, H = 3
% expect: V = dog, H = 3
% expect: V = fish, H = 2
% expect: V = green, H = 1
% expect: V = milk, H = 2
% expect: V = red, H = 3
% expect: V = tea, H = 1
