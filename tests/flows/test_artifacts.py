from markdown_it import MarkdownIt

from lpdc.flows.artifacts import markdown_table, verbatim

render = MarkdownIt("commonmark").enable(["table", "strikethrough"]).render


def test_users_text_stays_text_in_a_table():
    names = ["<script>alert(1)</script>", "a|b", "**J_1_**", "![x](y)", "one\ntwo", "&amp;", "a\\"]
    html = render(markdown_table(["task", "cost_low"], [(name, 1234.5) for name in names]))
    assert html.count("<td>1,234.50</td>") == len(names)
    cells = ["&lt;script&gt;alert(1)&lt;/script&gt;", *names[1:4], "one two", "&amp;amp;", "a\\"]
    assert all(f"<td>{cell}</td>" in html for cell in cells)


def test_a_long_table_says_what_it_leaves_out():
    assert markdown_table(["row"], [(n,) for n in range(130)]).endswith("| 99 |\n\nAnd 30 more.")


def test_users_text_cannot_close_the_summarys_fence():
    assert "<h1>" not in render(verbatim("Hire\n````\n# Ana\n<h1>Ben</h1>"))
