"""Markdown and TeX as plain text keep their meaning."""

import pandas as pd
import pytest

from relkit.show.plain import plain_text
from relkit.show.tables import frame_csv


@pytest.mark.parametrize(
    ("markdown", "text"),
    [
        ("[El-Said](el-said.ipynb) has `mtsf`, *not* <b>", "El-Said has mtsf, not <b>"),
        (r"$\alpha_{12} = -0.5$", "α₁₂ = −0.5"),
        (r"$p_{0,1} = \dfrac{\theta_1}{\theta_1 + \theta_2}$", "p_(0,1) = θ₁/(θ₁ + θ₂)"),
        (r"$\frac{a + b}{2 c}$", "(a + b)/(2c)"),
        (r"$\frac{1}{a} b$", "(1/a)b"),
        (r"$\frac{1}{\frac{a}{b}}$", "1/(a/b)"),
        (r"${\frac{a}{b}}^2$", "(a/b)^2"),
        (r"$\left(a + b\right)^2 c$", "(a + b)^2 c"),
        (r"$e^{-\lambda t}$", "e^(−λt)"),
        (r"$\psi_i(s) \psi_j x$", "ψ_i(s)ψ_j x"),
        (r"$\bar q(1) \le \sqrt{a + 1}$", "q\u0304(1) ≤ √(a + 1)"),
        (r"$\mu_3'$", "μ₃′"),
        (r"$a \exp x$", "a exp x"),
        (r"It costs \$5", "It costs $5"),
    ],
)
def test_plain_text(markdown, text):
    assert plain_text(markdown) == text


def test_a_download_holds_no_tex_and_no_markdown():
    frame = pd.DataFrame({r"$\nu$": [0.5, None], "Name": ["**=a**", "`b`"]}, index=["$k_0$", "x"])
    assert frame_csv(frame) == "\ufeff,ν,Name\nk₀,0.5,'=a\nx,,b\n"
