% Who may do what. Groups nest, a grant on a folder covers all that is in it, and a ban beats
% any grant. These are Horn clauses, `Conclusion :- Conditions`, kept up to date like any rule.
%
%   hence why 'may(ines, write, roadmap)' access.pl
%   hence watch access.pl       then type   - in_group(ines, backend).

belongs(Who, Group) :- in_group(Who, Group).
belongs(Who, Outer) :- belongs(Who, Inner), subgroup(Inner, Outer).

granted(Who, Right, Item) :- belongs(Who, Group), grant(Group, Right, Item).
granted(Who, Right, Item) :- granted(Who, Right, Folder), holds(Folder, Item).
granted(Who, read, Item) :- granted(Who, write, Item).

banned(Who, Item) :- belongs(Who, Group), ban(Group, Item).
banned(Who, Item) :- banned(Who, Folder), holds(Folder, Item).

may(Who, Right, Item) :- granted(Who, Right, Item), \+ banned(Who, Item).

% A constraint: a change that would make this true is refused, with the proof.
false :- belongs(Who, auditors), may(Who, write, ledger).

subgroup(backend, engineering).
subgroup(engineering, staff).
subgroup(accounts, staff).
subgroup(auditors, staff).

in_group(ines, backend).
in_group(omar, backend).
in_group(omar, contractors).
in_group(petra, accounts).
in_group(quinn, auditors).

holds(projects, roadmap).
holds(projects, keys).
holds(finance, ledger).

grant(staff, read, handbook).
grant(engineering, write, projects).
grant(accounts, write, finance).
grant(auditors, read, finance).

ban(contractors, keys).
