% Section 7 of the paper: disjunction with no odd cycle, and yet no stable model.
p1 | p2.
q1 | q2.
p1 :- not q1.
q1 :- not p2.
p2 :- not q2.
q2 :- not p1.

?- #false.   % expect: yes
