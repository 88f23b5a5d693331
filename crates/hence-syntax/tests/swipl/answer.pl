% Says how SWI-Prolog reads and writes each line of its input. In this directory:
%
%     swipl answer.pl < terms.txt > answers.txt
%
% An answer is `error`, or the term without operators, a tab, and the term as writeq/1 prints it.

:- initialization(main, main).

main(_) :-
    forall(member(Stream, [user_input, user_output]), set_stream(Stream, encoding(utf8))),
    op(1190, xfx, ::::), op(1185, fx, =>), op(1180, xfy, [=>, <=>, <=]),
    op(1150, fx, [forward, backward]), op(900, fy, not), op(700, xfx, cf), op(500, fx, ~),
    % The test declares these too, for the kinds that no standard operator has.
    op(150, xf, percent), op(150, yf, ++), op(650, xfy, and), op(650, fy, very),
    answer_lines.

answer_lines :-
    read_line_to_string(user_input, Line),
    (   Line == end_of_file
    ->  true
    ;   answer(Line), nl, answer_lines
    ).

answer(Line) :-
    catch(term_string(Term, Line), error(syntax_error(_), _), fail),
    !,
    numbervars(Term, 0, _),
    Options = [quoted(true), numbervars(true), character_escapes_unicode(false)],
    write_term(Term, [ignore_ops(true)|Options]), put_char('\t'), writeq(Term).
answer(_) :-
    write(error).
