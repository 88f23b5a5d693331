% All the solutions of a goal.

findall(Template, Goal, List) :- findall(Template, Goal, List, []).
findall(Template, Goal, List, Tail) :-
    '$open_bag',
    (   Goal, '$add_to_bag'(Template), fail
    ;   '$close_bag'(List, Tail)
    ).

setof(Template, Goal, Set) :- bagof(Template, Goal, Bag), sort(Bag, Set).

bagof(Template, Quantified, Bag) :-
    quantified(Quantified, Goal, Template, Local),
    term_variables(Local, Bound),
    term_variables(Bound-Goal, All),
    append(Bound, Free, All),
    (   Free == [] -> findall(Template, Goal, Found), Found \== [], Bag = Found
    ;   findall(Free-Template, Goal, Pairs),
        share_key_variables(Pairs, _),
        keysort(Pairs, Sorted),
        group_pairs_by_key(Sorted, Groups),
        member(Free-Bag, Groups)
    ).

quantified(Term, Goal, Local0, Local) :-
    (   nonvar(Term), Term = Variables^Inner -> quantified(Inner, Goal, Variables-Local0, Local)
    ;   Goal = Term, Local = Local0
    ).

% Keys that are variants become identical, and so sort together.
share_key_variables([], _).
share_key_variables([Key-_|Pairs], Shared) :-
    term_variables(Key, Variables),
    append(Variables, _, Shared),
    share_key_variables(Pairs, Shared).

aggregate_all(Spec, _, _) :- var(Spec), !, instantiation_error(Spec).
aggregate_all(count, Goal, Count) :- !, aggregate_all(sum(1), Goal, Count).
aggregate_all(sum(Expression), Goal, Sum) :- !,
    '$open_bag', '$add_to_bag'(0),
    (   Goal, '$add_to_sum'(Expression), fail
    ;   '$close_bag'([Sum], [])
    ).
aggregate_all(Spec, Goal, Result) :-
    aggregated(Spec, Template),
    findall(Template, Goal, Items),
    summary(Spec, Items, Result).

aggregate_all(Spec, Discriminator, Goal, Result) :-
    aggregated(Spec, Template),
    findall(Discriminator-Template, Goal, Pairs),
    sort(Pairs, Distinct),
    pairs_values(Distinct, Items),
    summary(Spec, Items, Result).

aggregate(Spec, Goal, Result) :-
    aggregated(Spec, Template),
    bagof(Template, Goal, Items),
    summary(Spec, Items, Result).

aggregated(Spec, Template) :-
    must_be(callable, Spec),
    ( spec_template(Spec, Found) -> Template = Found ; domain_error(aggregate_template, Spec) ).

spec_template(count, 1).
spec_template(sum(X), X).
spec_template(bag(X), X).
spec_template(set(X), X).
spec_template(max(X), X).
spec_template(min(X), X).
spec_template(max(X, Witness), X-Witness).
spec_template(min(X, Witness), X-Witness).

summary(count, Items, Count) :- length(Items, Count).
summary(sum(_), Items, Sum) :- sum_list(Items, Sum).
summary(bag(_), Items, Items).
summary(set(_), Items, Set) :- sort(Items, Set).
summary(max(_), Items, Max) :- values(Items, Values), extreme(Values, max, Max).
summary(min(_), Items, Min) :- values(Items, Values), extreme(Values, min, Min).
summary(max(_, _), Pairs, max(Max, Witness)) :- best_pair(Pairs, @>=, Max, Witness).
summary(min(_, _), Pairs, min(Min, Witness)) :- best_pair(Pairs, @=<, Min, Witness).

% The items evaluated if they are all arithmetic, and otherwise as they are, to compare in standard order.
values(Items, Values) :-
    catch('$evaluate_all'(Items, Values), error(type_error(_, _), _), Values = Items).

extreme(Values, max, Max) :- ( numbers(Values) -> max_list(Values, Max) ; max_member(Max, Values) ).
extreme(Values, min, Min) :- ( numbers(Values) -> min_list(Values, Min) ; min_member(Min, Values) ).

numbers(Values) :- \+ ( member(Value, Values), \+ number(Value) ).

best_pair(Pairs, Order, Best, Witness) :-
    pairs_keys_values(Pairs, Keys, Witnesses),
    values(Keys, Values),
    pairs_keys_values(Valued, Values, Witnesses),
    sort(1, Order, Valued, [Best-Witness|_]).
