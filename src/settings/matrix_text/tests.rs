use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

fn parse(text: &str) -> Result<super::Rows, String> {
    super::parse(text, "A")
}

#[test]
fn reads_one_matrix_as_each_tool_writes_it() {
    for text in [
        "[1.5 -2; 0 4]",
        "A = [1.5, -2; 0, 4];",
        "A = [1.5 -2  % first\r\n     0 4];",
        "[1.5 ...\n -2; 0 4]",
        "[3/2 0; -2 4]'",
        "A =\n\n    1.5000   -2.0000\n         0    4.0000\n",
        "A =\n\n   1.0e+03 *\n\n    0.0015   -0.0020\n         0    0.0040\n",
        "A =\n  Column 1\n\n 1.5\n 0\n\n  Column 2\n\n -2\n 4\n",
        "A = 2×2\n 1.5 -2\n 0 4",
        "2×2 Matrix{Float64}:\n 1.5  -2.0\n  ⋅    4.0",
        "np.array([[1.5, -2], [0, 4]])",
        "array([[ 1.5, -2. ],\n       [ 0. ,  4. ]], dtype=float32)",
        "[[ 1.5\n  -2. ]\n [ 0.   4. ]]",
        "[[1.5,-2],[0,4]]",
        "0.5 * np.array([[3, 0], [-4, 8]]).T",
        "\u{feff}1.5\t−2\r\n0\t4\r\n",
        "1,5\t-2\n0\t4",
        "1,5;-2\n0;4",
        "1.5,-2\n0,4",
        "1.5,-2;0,4",
        "  A = \n         x1    x2\n   x1   1.5    -2\n   x2     0     4\n",
        "A =\n  pos\n pos 1.5\n vel 0\n\n  vel\n pos -2\n vel 4",
        "sys =\n \n  A = \n  x1 x2\n x1 1.5 -2\n x2 0 4\n \n  B = \n  u1\n x1 0\n x2 1\n \nContinuous-time state-space model.",
        "A = 2×2    \n103 ×\n 0.0015 -0.0020\n 0 0.0040",
        "A = 2×2  10⁻¹ ×\n 15 -20\n 0 40",
        "Out[3]= {{15.`16.*^-1, -2.`}, {0, Sqrt[16]}}",
        "A = {{3/2, -2},\n {0, 2^2}} // MatrixForm",
        r"$$\mathbf{A} = \begin{bmatrix} \frac{3}{2} & -2 \\ 0 & 0.4 \times 10^{1} \\ \end{bmatrix}.$$",
        r"\[ \frac{1}{2} \left[\begin{array}{cc}3 & - 4\\0 & \sqrt{64}\end{array}\right] \]",
        "Matrix([\n[3/2, -2],\n[  0, sqrt(16)]])",
        "sp.Matrix([[sp.Rational(3, 2), 1 - 3], [0, 2 ** 2]])",
        "⎡1.5  -2⎤\n⎢       ⎥\n⎣ 0   4 ⎦",
        "[[np.float64(1.5), np.float64(-2.0)], [np.int64(0), np.float64(4.0)]]",
        "np.matrix('1.5 -2; 0 4')",
        "matrix([[ 1.5, -2. ],\n        [ 0. ,  4. ]])",
    ] {
        assert_eq!(parse(text), Ok(vec![vec![1.5, -2.0], vec![0.0, 4.0]]), "{text}");
    }
}

#[test]
fn builds_named_matrices() {
    for (text, same) in [
        ("30*eye(2)", "[30 0; 0 30]"),
        ("np.eye(2) / 2", "[.5 0; 0 .5]"),
        ("diag([1 2])", "[1 0; 0 2]"),
        ("np.diag([1, 2])", "[1 0; 0 2]"),
        ("diag([1/0.5^2, 1 / 0.25**2])", "[4 0; 0 16]"),
        ("[-2^2 (-2)^2 2^-1 (1 + 2)*3 1-3 2*pi/pi]", "[-4 4 .5 9 -2 2]"),
        ("1/(0.5)^2", "4"),
        ("(1/2)^2 * 2 * eye(2) / (1 + 1)", "[.25 0; 0 .25]"),
        ("(1 -2)", "[1 -2]"),
        ("DiagonalMatrix[{1, 2}]", "[1 0; 0 2]"),
        ("Matrix([1, 2])", "[1; 2]"),
        ("zeros(1,2)", "[0 0]"),
        ("-np.ones((2, 1))", "[-1; -1]"),
        ("np.ones(2)", "[1 1]"),
        ("array([1., 2.,\n 3.])", "1 2 3"),
        ("2-element Vector{Int64}:\n 1\n 2", "[1; 2]"),
    ] {
        assert_eq!(parse(text).unwrap(), parse(same).unwrap(), "{text}");
    }
}

#[test]
fn refuses_what_it_would_have_to_guess() {
    for (text, cause) in [
        ("", "no entries"),
        ("[]", "no entries"),
        ("[1 2; 3]", "row 2 has length 1"),
        ("[1 - 2]", "stands alone"),
        ("[1 2; 3 x]", "in row 2, \"x\""),
        ("2^3^2", "not a number"),
        ("[2(3+1)]", "not a number"),
        ("{2 Pi, 1}", "a product or two entries"),
        ("1 + 2*eye(2)", "not a factor"),
        ("eye(2)*2 + 1", "follows the matrix"),
        ("eye(2)**2", "follows the matrix"),
        ("1\t(2)", "not understood"),
        ("sqrt(-1)", "not finite"),
        (r"\begin{bmatrix}1 & 2\end{bmatrix}^T", "beside the matrix"),
        (r"\begin{bmatrix}1 2 & 3\end{bmatrix}", "not a number"),
        ("[1 NaN]", "not finite"),
        ("1e300*[1e300]", "overflows"),
        ("[[1 2 ... 8 9]]", "left out"),
        ("[[1 2]\n ...\n [8 9]]", "left out"),
        ("1,5", "comma"),
        ("1,5\n2", "comma"),
        ("[1,5 2,5]", "comma"),
        ("[0,05]", "comma"),
        ("1,234\t5", "comma"),
        ("\t1\n2\t", "empty entry"),
        ("[1,,2]", "empty entry"),
        ("5%", "not a number"),
        ("1\t#N/A", "not a number"),
        ("#DIV/0!\t0\n0\t1", "not a number"),
        ("1\n#N/A\n3", "not a number"),
        ("[1 2", "brackets"),
        ("[1 2] + [3 4]", "follows the matrix"),
        ("eye(1e9)", "from 1 to 1000"),
        ("np.eye(3, k=1)", "not a number"),
        ("3×2 Matrix{Int64}:\n 1 2\n 3 4", "heading says 3×2"),
        ("Columns 3 through 4\n 1 2", "from column 1"),
    ] {
        let message = parse(text).expect_err(text);
        assert!(message.contains(cause), "{text}: {message}");
    }
}

#[test]
fn any_matrix_survives_any_notation() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    for _ in 0..500 {
        let (m, n) = (rng.random_range(1..6), rng.random_range(1..6));
        let mut entry = || rng.random_range(-1.0..1.0) * 10f64.powi(rng.random_range(-20..20));
        let rows: Vec<Vec<f64>> = (0..m).map(|_| (0..n).map(|_| entry()).collect()).collect();
        for (open, gap, end, close) in [
            ("K = [", " ", "; ", "];"),
            ("np.array([[", ", ", "],\n [", "]])"),
            ("[[", ",", "],[", "]]"),
            ("", "\t", "\r\n", "\r\n"),
            ("", ",", "\n", ""),
        ] {
            let line = |row: &Vec<f64>| row.iter().map(|x| format!("{x:e}")).collect::<Vec<_>>();
            let lines: Vec<_> = rows.iter().map(|row| line(row).join(gap)).collect();
            let text = format!("{open}{}{close}", lines.join(end));
            assert_eq!(parse(&text).as_ref(), Ok(&rows), "{text}");
        }
    }
}

#[test]
fn any_text_gives_a_sound_matrix_or_a_message() {
    let pieces: Vec<_> =
        "[|]|(|)|;|,| |\n|\t|1|-2.5|1e308|*|/|'|...|eye(|diag(|=|×|Column |^|sqrt(|x1 ".split('|').collect();
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(2);
    let mut accepted = 0;
    for _ in 0..50_000 {
        let length = rng.random_range(1..9);
        let text: String = (0..length).map(|_| pieces[rng.random_range(0..pieces.len())]).collect();
        if let Ok(rows) = parse(&text) {
            accepted += 1;
            assert!(rows.iter().all(|row| !row.is_empty() && row.len() == rows[0].len()), "{text}");
            assert!(rows.iter().flatten().all(|x| x.is_finite()), "{text}");
        }
    }
    assert!(accepted > 500);
}
