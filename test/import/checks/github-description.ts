import { execFileSync, execSync } from "node:child_process";

const release = "@octokit/openapi@24.0.0";
const description = "package/generated/api.github.com.json";

/** Gets GitHub's REST description from npm into a folder, and gives its path there. */
export function fetchGithubDescription(folder: string): string {
  const archive = execSync(`npm pack --silent ${release}`, { cwd: folder, encoding: "utf8" }).trim();
  execFileSync("tar", ["xzf", archive, description], { cwd: folder });
  return description;
}
