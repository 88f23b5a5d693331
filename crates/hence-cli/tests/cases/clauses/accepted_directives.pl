:- module(shop, [stock/1]).
:- use_module(library(lists)).
:- dynamic stock/1, sold/1.
:- dynamic([lost/1]).
:- discontiguous stock/1.
stock(pen).
left(X) :- stock(X), \+ sold(X), \+ lost(X).
stock(ink).

%> ? left(X).
%  = left(ink)
%  = left(pen)
