road(a,b,2). road(b,c,2). road(a,c,5). road(c,d,1). road(b,d,6). road(d,a,3).
{ closed(b,c) }.
walk(a,0).
walk(Y,D+L) :- walk(X,D), road(X,Y,L), not closed(X,Y), D + L <= 12.
best(X,M) :- walk(X,_), M = #min { D : walk(X,D) }.

?- best(X,M).
% expect: X = a, M = 0
% expect: X = b, M = 2
% also in some model: X = c, M = 4
% also in some model: X = c, M = 5
% also in some model: X = d, M = 5
% also in some model: X = d, M = 6
