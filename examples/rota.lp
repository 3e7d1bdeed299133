% A rota without an end. Ann is on duty every third day, whoever takes the day before.
duty(ann,0).
duty(bob,T+1) :- duty(ann,T).
duty(cy,T+1) | duty(dee,T+1) :- duty(bob,T).
duty(ann,T+1) :- duty((cy;dee),T).

?- duty(bob,1000000000).  % expect: yes
