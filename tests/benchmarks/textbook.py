"""`python -m tests.benchmarks.textbook [CHECKOUT]`: thirty textbook models, beside another version."""

import json
import os
import subprocess
import sys
from time import monotonic

import derive

# Equations, and after a bar the symbols of either sign. They are typed as the first release reads them.
MODELS = {
    "harvested logistic": "N' = r*N*(1 - N/K) - H",
    "Schaefer fishery": "N' = r*N*(1 - N/K) - q*E*N; E' = k*E*(p*q*N - c)",
    "strong Allee effect": "N' = r*N*(N/A - 1)*(1 - N/K)",
    "Levins with lost habitat": "p' = c*p*(h - p) - e*p",
    "competition and colonisation": "p' = c1*p*(1 - p) - m*p; q' = c2*q*(1 - p - q) - m*q - c1*p*q",
    "mutualism": "x' = r*x*(1 - x/K + a*y); y' = s*y*(1 - y/L + b*x)",
    "Leslie-Gower": "N' = r*N*(1 - N/K) - a*N*P; P' = s*P*(1 - h*P/N)",
    "predator with a refuge": "N' = r*N*(1 - N/K) - a*(N - R)*P; P' = e*a*(N - R)*P - m*P",
    "Holling type III": "N' = r*N*(1 - N/K) - a*N^2*P/(h^2 + N^2); P' = c*N^2*P/(h^2 + N^2) - m*P",
    "immigrating prey": "N' = I - d*N - a*N*P; P' = e*a*N*P - m*P",
    "two stages": "J' = b*A - g*J - m*J; A' = g*J - d*A - c*A^2",
    "two resources": "R' = a - d*R - c*R*N; S' = b - d*S - c*S*N; N' = N*(e*c*(R + S) - m)",
    "apparent competition": "x' = x*(r - x - a*z); y' = y*(s - y - b*z); z' = z*(a*x + b*y - m)",
    "SIS with deaths": "S' = L - b*S*I + g*I - m*S; I' = b*S*I - (g + m + a)*I",
    "SIRS": "S' = w*R - b*S*I; I' = b*S*I - g*I; R' = g*I - w*R",
    "saturating incidence": "S' = L - b*S*I/(1 + a*I) - m*S; I' = b*S*I/(1 + a*I) - (g + m)*I",
    "Ross": "x' = m*a*y*(1 - x) - r*x; y' = c*x*(1 - y) - g*y",
    "virus in a host": "T' = s - d*T - b*T*V; I' = b*T*V - a*I; V' = p*I - c*V",
    "Gierer-Meinhardt kinetics": "u' = a - b*u + u^2/v; v' = u^2 - v",
    "Lengyel-Epstein": "x' = a - x - 4*x*y/(1 + x^2); y' = b*x*(1 - y/(1 + x^2))",
    "Klausmeier kinetics": "w' = a - w - w*n^2; n' = w*n^2 - m*n",
    "Griffith switch": "x' = y - a*x; y' = x^2/(1 + x^2) - b*y",
    "negative feedback": "m' = k/(1 + p) - a*m; p' = m - b*p",
    "Haken laser": "n' = G*n*N - k*n; N' = p - G*n*N - f*N",
    "Rayleigh": "x' = y; y' = m*(y - y^3/3) - x | x y m",
    "damped Duffing": "x' = y; y' = a*x - x^3 - d*y | x y a",
    "Goodwin growth cycle": "v' = v*(a - b*u); u' = u*(c*v - d)",
    "Beverton-Holt with harvest": "N[t+1] = R*N/(1 + N/M) - h*N",
    "Pielou": "x[t+1] = a*x/(1 + b*y); y[t+1] = x",
    "Leslie-Gower map": "x[t+1] = a*x/(1 + x + c*y); y[t+1] = b*y/(1 + d*x + y)",
}


def seconds_of(text):
    equations, _, real = text.partition("|")
    model, start = derive.parse(*equations.split(";"), real=real.split()), monotonic()
    derive.analyse(model)
    return monotonic() - start


def timed_in(checkout):
    """Both versions run this file, in a fresh process that has warmed up on one model."""
    command = [sys.executable, "-P", __file__, "--times"]
    output = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": checkout}, text=True)
    return json.loads(output)


def main(checkouts):
    columns = [timed_in(each) for each in (os.getcwd(), *checkouts)]
    for name in MODELS:
        print(f"{name:<32}", *(f"{each[name]:7.2f} s" for each in columns))
    print(f"{'all':<32}", *(f"{sum(each.values()):7.2f} s" for each in columns))


if __name__ == "__main__":
    if sys.argv[1:] == ["--times"]:
        seconds_of("x' = x*(1 - x) - x*y; y' = y*(x - a)")
        print(json.dumps({name: seconds_of(text) for name, text in MODELS.items()}))
    else:
        main(sys.argv[1:])
