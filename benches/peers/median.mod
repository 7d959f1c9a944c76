/* The p-median model in MathProg, for glpsol. */
param n integer, >= 1;
set Towns := 1..n;
param east{i in Towns} := (37 * i) mod 101;
param north{i in Towns} := (53 * i * i) mod 103;

var open{Towns} binary;
var serves{Towns, Towns} >= 0, <= 1;

minimize distance:
    sum{i in Towns, j in Towns} sqrt((east[i] - east[j])^2 + (north[i] - north[j])^2) * serves[i, j];

s.t. served{j in Towns}: sum{i in Towns} serves[i, j] = 1;
s.t. only_open{i in Towns, j in Towns}: serves[i, j] <= open[i];
s.t. budget: sum{i in Towns} open[i] = 4;
end;
