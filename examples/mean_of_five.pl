#!/usr/bin/env perl
# The mean of five normal values, plus or minus K estimated errors. With K = 1.96 it undercovers:
#
#     beltcheck audit --config examples/mean_of_five.toml -- perl examples/mean_of_five.pl 1.96
#
# Student's 2.776445 passes.
use strict;
use warnings;
use List::Util qw(sum);

my $k = shift // die "give K, the number of errors on each side\n";

sub normal { sqrt(-2 * log(1 - rand())) * cos(6.283185307179586 * rand()) }

<STDIN>;    # cl,mu,seed
print "lower,upper\n";
while (<STDIN>) {
    my ($cl, $mu, $seed) = split /,/;
    srand $seed % 2**32;
    my @values = map { $mu + normal() } 1 .. 5;
    my $mean = sum(@values) / 5;
    my $error = sqrt(sum(map { ($_ - $mean)**2 } @values) / 4 / 5);
    printf "%.9g,%.9g\n", $mean - $k * $error, $mean + $k * $error;
}
