% Answers each line of its input, which is a request, with one line.

:- initialization(serve, main).

serve :-
    set_stream(user_input, encoding(utf8)),
    set_stream(user_output, encoding(utf8)),
    writeln(ready),
    repeat,
    flush_output,
    read_line_to_string(user_input, Line),
    (   Line == end_of_file
    ->  !
    ;   term_string(Request, Line),
        ( catch(answer(Request), _, fail) -> nl ; writeln(error) ),
        fail
    ).

% The text's term under the operators, with no operator or abbreviation in it. One that only SWI-Prolog has is an error.
answer(read(Declarations, Text)) :-
    in_temporary_module(Module, declare(Module, Declarations), term_string(Term, Text, [module(Module), variable_names(Names)])),
    \+ ( sub_term(Part, Term), is_peculiar(Part) ),
    with_output_to(string(Plain), spell(Names, Term)),
    write(Plain).
answer(consult(Text)) :-
    open_string(Text, Stream),
    load_files(clauses, [stream(Stream)]).
% The solutions, each as the list of the values of X, Y and Z.
answer(solve(Text)) :-
    term_string(Goal, Text, [variable_names(Names)]),
    findall(Values, ( Goal, convlist(answered, Names, Values) ), All),
    sort(All, Solutions),
    spell([], Solutions).

declare(Module, Declarations) :-
    forall(( member(Text, Declarations), term_string(op(Priority, Type, Name), Text) ), op(Priority, Type, Module:Name)).

answered(Name = Value, Value) :- memberchk(Name, ['X', 'Y', 'Z']).

is_peculiar(Term) :- is_dict(Term).
is_peculiar(Term) :- number(Term), \+ ( integer(Term), Term >= -(2**63), Term < 2**63 ).
is_peculiar(Term) :- compound(Term), ( compound_name_arity(Term, _, 0) ; compound_name_arity(Term, '.', 2) ).

spell(Names, Term) :-
    (   var(Term)
    ->  ( member(Name = Variable, Names), Variable == Term -> write(Name) ; write('_') )
    ;   integer(Term)
    ->  write(Term)
    ;   string(Term)
    ->  quote('"', Term)
    ;   compound(Term)
    ->  compound_name_arguments(Term, Name, [First|Others]),
        quote('\'', Name),
        write('('),
        spell(Names, First),
        forall(member(Other, Others), ( write(','), spell(Names, Other) )),
        write(')')
    ;   quote('\'', Term)
    ).

quote(Mark, Text) :-
    format(codes(Codes), "~w", [Text]),
    write(Mark),
    forall(member(Code, Codes), ( Code < 128, code_type(Code, alnum) -> put_code(Code) ; format("\\x~16r\\", [Code]) )),
    write(Mark).
