:- include('../../../../../kb/ops5/days.ops').

days(Year,Days) :- answer(Year,Days,_).

%> ? days(Year,Days).
%  = days(1900,365)
%  = days(1996,366)
%  = days(2000,366)
%  = days(2023,365)
