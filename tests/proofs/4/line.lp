time(0). time(T+1) :- time(T).
{ request(T) } :- time(T).
pending(T+1) :- request(T).
pending(T+1) :- pending(T), not grant(T).
{ grant(T) } :- pending(T).
asked(T) :- time(T), request(S), S < T.
unasked :- grant(T), not asked(T).
even(0). even(T+2) :- even(T).
alarm(100000).
late(T) :- alarm(T). late(T+1) :- late(T).
first(T) :- request(T), not asked(T).
twice :- first(S), first(T), S != T.
