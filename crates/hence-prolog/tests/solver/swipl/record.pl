% Records what SWI-Prolog makes of each goal. In this directory:
%
%     LANG=C.UTF-8 swipl record.pl > answers.txt

:- initialization(main, main).
:- consult(program).

main :-
    read_file_to_string('goals.txt', Text, []),
    split_string(Text, "\n", "", Lines),
    forall(( member(Line, Lines), Line \== "", \+ sub_string(Line, 0, 1, _, "%") ), record(Line)).

record(Line) :-
    term_string(Goal, Line, [variable_names(Names)]),
    convlist(shown, Names, Shown),
    with_output_to(string(Output), snapshot(findall(Step, limit(12, step(Goal, Shown, Step)), Steps))),
    findall(Solution, member(solution(Solution), Steps), Solutions),
    ( memberchk(end(End), Steps) -> true ; End = done ),
    format("?- ~s~n~k~n", [Line, result(Solutions, Output, End)]).

shown(Name = Variable, Variable) :- \+ sub_atom(Name, 0, 1, _, '_').

step(Goal, Shown, Step) :-
    catch(( Goal, Step = solution(Shown) ), Ball,
          ( Ball = error(Formal, _) -> Step = end(Formal) ; Step = end(thrown(Ball)) )).
