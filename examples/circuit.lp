% Two lamps are dark. Each needs its own bulb and the fuse, and a fault of the mains would stop the fan too.
part(bulb1; bulb2; fuse; mains).
{ broken(P) } :- part(P).

lit(1) :- not broken(bulb1), not broken(fuse), not broken(mains).
lit(2) :- not broken(bulb2), not broken(fuse), not broken(mains).
fan :- not broken(mains).

:- lit(_).
:- not fan.

% Assume as few faults as explain that.
#minimize { 1,P : broken(P) }.
#show broken/1.

?- broken(P).   % expect: P = fuse
